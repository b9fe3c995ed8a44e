import { AlertDialog, Button, Flex, Select, Table } from "@radix-ui/themes";
import { type ReactNode, useState } from "react";
import { messageOf } from "../../api/http";
import type { components } from "../../api/schema";
import { words } from "../../ui/format";
import { Notice } from "../../ui/Notice";

export type Schemas = components["schemas"];
export const USER_ROLES = ["viewer", "operator", "admin"];

/** Runs a change, and keeps its refusal to show. */
export function useChange(after?: () => unknown) {
  const [error, setError] = useState("");
  async function run(change: () => Promise<unknown>): Promise<void> {
    try {
      await change();
      setError("");
    } catch (refusal) {
      setError(messageOf(refusal));
    }
    after?.();
  }
  return { run, refusal: error && <Notice kind="error">{error}</Notice> };
}

export function Rows({ columns, children }: { columns: string[]; children: ReactNode }) {
  return (
    <Table.Root size="1">
      <Table.Header>
        <Table.Row>
          {columns.map((name) => (
            <Table.ColumnHeaderCell key={name}>{name}</Table.ColumnHeaderCell>
          ))}
        </Table.Row>
      </Table.Header>
      <Table.Body>{children}</Table.Body>
    </Table.Root>
  );
}

interface RoleProps {
  label: string;
  roles: string[];
  value: string;
  onChange: (role: string) => void;
}

export function RoleSelect({ label, roles, value, onChange }: RoleProps) {
  return (
    <Select.Root value={value} onValueChange={onChange}>
      <Select.Trigger aria-label={label} />
      <Select.Content>
        {roles.map((role) => (
          <Select.Item key={role} value={role}>
            {words(role)}
          </Select.Item>
        ))}
      </Select.Content>
    </Select.Root>
  );
}

interface ConfirmProps {
  verb: string;
  subject: string;
  consequence: string;
  disabled?: boolean;
  onConfirm: () => void;
  children?: ReactNode;
}

export function Confirm(props: ConfirmProps) {
  const title = `${props.verb}: ${props.subject}`;
  return (
    <AlertDialog.Root>
      <AlertDialog.Trigger>
        <Button size="1" variant="soft" color="gray" aria-label={title}>
          {props.verb}
        </Button>
      </AlertDialog.Trigger>
      <AlertDialog.Content maxWidth="420px" className="stack">
        <AlertDialog.Title>{title}</AlertDialog.Title>
        <AlertDialog.Description>{props.consequence}</AlertDialog.Description>
        {props.children}
        <Flex gap="2" justify="end">
          <AlertDialog.Cancel>
            <Button variant="soft" color="gray">
              Cancel
            </Button>
          </AlertDialog.Cancel>
          <AlertDialog.Action>
            <Button disabled={props.disabled} onClick={props.onConfirm}>
              {props.verb}
            </Button>
          </AlertDialog.Action>
        </Flex>
      </AlertDialog.Content>
    </AlertDialog.Root>
  );
}
