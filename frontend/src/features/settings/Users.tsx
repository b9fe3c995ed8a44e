import { Button, Flex, Table, TextField } from "@radix-ui/themes";
import { useState } from "react";
import useSWR from "swr";
import { request, url } from "../../api/http";
import type { User } from "../../api/types";
import { Panel } from "../../ui/Panel";
import { Pending } from "../../ui/Pending";
import { Confirm } from "./Confirm";
import { RoleSelect, USER_ROLES } from "./RoleSelect";
import { Rows } from "./Rows";
import { useChange } from "./useChange";

const MIN_PASSWORD = 8;

function PasswordField({ value, onChange }: { value: string; onChange: (text: string) => void }) {
  return (
    <TextField.Root
      type="password"
      aria-label="New password"
      placeholder={`Password, ${MIN_PASSWORD}+ characters`}
      autoComplete="new-password"
      required
      minLength={MIN_PASSWORD}
      value={value}
      onChange={({ target }) => onChange(target.value)}
    />
  );
}

function UserRow({ user, run }: { user: User; run: (job: () => Promise<void>) => void }) {
  const [password, setPassword] = useState("");
  const path = url`/users/${user.name}`;
  return (
    <Table.Row align="center">
      <Table.RowHeaderCell>{user.name}</Table.RowHeaderCell>
      <Table.Cell>
        <RoleSelect
          label={`Role of ${user.name}`}
          roles={USER_ROLES}
          value={user.role}
          onChange={(role) => run(() => request("PATCH", path, { role }))}
        />
      </Table.Cell>
      <Table.Cell>
        <Flex gap="2" justify="end">
          <Confirm
            verb="Set password"
            subject={user.name}
            consequence="This signs them out everywhere, even in the middle of a flight."
            disabled={password.length < MIN_PASSWORD}
            onConfirm={() => {
              run(() => request("PATCH", path, { password }));
              setPassword("");
            }}
          >
            <PasswordField value={password} onChange={setPassword} />
          </Confirm>
          <Confirm
            verb="Remove"
            subject={user.name}
            consequence="This signs them out everywhere. Their entries stay in the audit trail."
            onConfirm={() => run(() => request("DELETE", path))}
          />
        </Flex>
      </Table.Cell>
    </Table.Row>
  );
}

export function Users({ onChange }: { onChange: () => void }) {
  const { data, error, mutate } = useSWR<User[]>("/users");
  const { run, refusal } = useChange(() => mutate().then(onChange));
  const [draft, setDraft] = useState({ name: "", role: "operator", password: "" });
  return (
    <Panel title="Users">
      {!data && <Pending what="the users" error={error} retry={mutate} />}
      {data?.length === 0 && <p className="inset muted">None yet: only tokens sign in.</p>}
      {!!data?.length && (
        <Rows columns={["Name", "Role", ""]}>
          {data.map((user) => (
            <UserRow key={user.name} user={user} run={run} />
          ))}
        </Rows>
      )}
      <form
        className="settings-form"
        onSubmit={(event) => {
          event.preventDefault();
          void run(async () => {
            await request("POST", "/users", { ...draft, name: draft.name.trim() });
            setDraft({ ...draft, name: "", password: "" });
          });
        }}
      >
        <TextField.Root
          aria-label="New user's name"
          placeholder="Name"
          autoComplete="off"
          required
          value={draft.name}
          onChange={({ target }) => setDraft({ ...draft, name: target.value })}
        />
        <PasswordField
          value={draft.password}
          onChange={(password) => setDraft({ ...draft, password })}
        />
        <RoleSelect
          label="New user's role"
          roles={USER_ROLES}
          value={draft.role}
          onChange={(role) => setDraft({ ...draft, role })}
        />
        <Button type="submit">Add user</Button>
        {refusal}
      </form>
    </Panel>
  );
}
