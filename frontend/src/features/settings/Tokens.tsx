import { Button, Code, Table, TextField } from "@radix-ui/themes";
import { useState } from "react";
import useSWR from "swr";
import { request, url } from "../../api/http";
import type { IssuedToken, Token } from "../../api/types";
import { dateTime, words } from "../../ui/format";
import { Notice } from "../../ui/Notice";
import { Panel } from "../../ui/Panel";
import { Pending } from "../../ui/Pending";
import { Confirm } from "./Confirm";
import { RoleSelect, USER_ROLES } from "./RoleSelect";
import { Rows } from "./Rows";
import { useChange } from "./useChange";

export function Tokens({ onChange }: { onChange: () => void }) {
  const { data, error, mutate } = useSWR<Token[]>("/tokens");
  const { run, refusal } = useChange(() => mutate().then(onChange));
  const [name, setName] = useState("");
  const [role, setRole] = useState("operator");
  const [issued, setIssued] = useState<IssuedToken>();
  const revoke = (id: string) =>
    run(async () => {
      await request("DELETE", url`/tokens/${id}`);
      if (issued?.id === id) setIssued(undefined);
    });
  return (
    <Panel title="Tokens" terms={["Token"]}>
      {!data && <Pending what="the tokens" error={error} retry={mutate} />}
      {data?.length === 0 && <p className="inset muted">None yet besides the admin token.</p>}
      {!!data?.length && (
        <Rows columns={["Name", "Role", "Made", ""]}>
          {data.map((token) => (
            <Table.Row key={token.id} align="center">
              <Table.RowHeaderCell>{token.name}</Table.RowHeaderCell>
              <Table.Cell>{words(token.role)}</Table.Cell>
              <Table.Cell>{dateTime(token.created_at)}</Table.Cell>
              <Table.Cell justify="end">
                <Confirm
                  verb="Revoke"
                  subject={token.name}
                  consequence={
                    token.role === "vehicle"
                      ? "The vehicle loses its link at once. If it is flying, no one can land or kill it from here."
                      : "Scripts and pages that use it are cut off at once."
                  }
                  onConfirm={() => revoke(token.id)}
                />
              </Table.Cell>
            </Table.Row>
          ))}
        </Rows>
      )}
      <form
        className="settings-form"
        onSubmit={(event) => {
          event.preventDefault();
          void run(async () => {
            setIssued(await request("POST", "/tokens", { name: name.trim(), role }));
            setName("");
          });
        }}
      >
        <TextField.Root
          aria-label="New token's name"
          placeholder={role === "vehicle" ? "The vehicle's name" : "The script's name"}
          required
          value={name}
          onChange={({ target }) => setName(target.value)}
        />
        <RoleSelect
          label="New token's role"
          roles={[...USER_ROLES, "vehicle"]}
          value={role}
          onChange={setRole}
        />
        <Button type="submit">Make token</Button>
        {refusal}
        {issued && (
          <Notice kind="warning">
            Copy the token for {issued.name} now; it is not shown again.{" "}
            <Code className="secret">{issued.secret}</Code>
          </Notice>
        )}
      </form>
    </Panel>
  );
}
