import { Table } from "@radix-ui/themes";
import type { ReactNode } from "react";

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
