import { Badge, Button, Flex, Table } from "@radix-ui/themes";
import { useState } from "react";
import useSWR from "swr";
import type { AuditEntry } from "../../api/types";
import { dateTime, words } from "../../ui/format";
import { Panel } from "../../ui/Panel";
import { Pending } from "../../ui/Pending";
import { Rows } from "./Rows";

const PAGE_ROWS = 50;
const COLORS = { accepted: "green", refused: "red", unknown: "amber" } as const;
export const NEWEST_ENTRIES = `/audit?limit=${PAGE_ROWS}`;

function describe(details: Record<string, unknown>): string {
  return Object.entries(details)
    .filter(([, value]) => value !== null)
    .map(([key, value]) => `${key}: ${typeof value === "string" ? value : JSON.stringify(value)}`)
    .join(", ");
}

export function AuditTrail() {
  const [pages, setPages] = useState<number[]>([]);
  const before = pages.at(-1);
  const { data, error, mutate } = useSWR<AuditEntry[]>(
    before ? `${NEWEST_ENTRIES}&before=${before}` : NEWEST_ENTRIES,
    { refreshInterval: before ? 0 : 3000 },
  );
  const last = data?.[PAGE_ROWS - 1];
  const paging = (
    <Flex gap="2">
      <Button
        size="1"
        variant="soft"
        disabled={!before}
        onClick={() => setPages(pages.slice(0, -1))}
      >
        Newer
      </Button>
      <Button
        size="1"
        variant="soft"
        disabled={!last}
        onClick={() => last && setPages([...pages, last.id])}
      >
        Older
      </Button>
    </Flex>
  );
  return (
    <Panel title="Audit trail" className="wide" aside={paging}>
      {data && !error ? (
        <Rows columns={["When", "Who", "Action", "Vehicle", "Result", "Details"]}>
          {data.map((entry) => (
            <Table.Row key={entry.id}>
              <Table.Cell className="when">{dateTime(entry.at)}</Table.Cell>
              <Table.Cell title={entry.holder ?? undefined}>{entry.who}</Table.Cell>
              <Table.Cell>{words(entry.action)}</Table.Cell>
              <Table.Cell>{entry.vehicle_id}</Table.Cell>
              <Table.Cell>
                <Badge color={COLORS[entry.result]}>{words(entry.result)}</Badge> {entry.reason}
              </Table.Cell>
              <Table.Cell className="muted details">{describe(entry.details)}</Table.Cell>
            </Table.Row>
          ))}
        </Rows>
      ) : (
        <Pending what="the audit trail" error={error} retry={mutate} />
      )}
    </Panel>
  );
}
