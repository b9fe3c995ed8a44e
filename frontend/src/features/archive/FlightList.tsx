import { Button, Table, Link as TextLink } from "@radix-ui/themes";
import { useState } from "react";
import useSWR from "swr";
import { Link } from "wouter";
import { url } from "../../api/http";
import type { FlightListing } from "../../api/types";
import { OutcomeBadge, RealityBadge } from "../../ui/badges";
import { Empty } from "../../ui/Empty";
import { centimetres, dateTime, fixed, seconds } from "../../ui/format";
import { Panel } from "../../ui/Panel";
import { Pending } from "../../ui/Pending";
import "./archive.css";

const PAGE_ROWS = 100;
const TEXT_COLUMNS = ["Mission", "Started", "Vehicle", "Outcome"];
const NUMBER_COLUMNS = ["Duration", "RMSE x", "RMSE y", "RMSE z", "RMSE attitude"];

function Row({ flight }: { flight: FlightListing }) {
  const { summary } = flight;
  const warnings = summary.warnings.length;
  const numbers = [
    seconds(summary.duration_s),
    ...summary.position_rmse_m.map((metres) => `${centimetres(metres)} cm`),
    `${fixed(summary.attitude_rmse_deg, 2)}°`,
  ];
  return (
    <Table.Row align="center">
      <Table.RowHeaderCell>
        <TextLink asChild weight="medium">
          <Link href={url`/archive/${flight.id}`}>{flight.mission_name}</Link>
        </TextLink>
      </Table.RowHeaderCell>
      <Table.Cell>{dateTime(flight.started_at)}</Table.Cell>
      <Table.Cell>
        {flight.vehicle_id} <RealityBadge simulated={flight.simulated} />
      </Table.Cell>
      <Table.Cell>
        <OutcomeBadge outcome={summary.outcome} />{" "}
        {warnings > 0 && (
          <span className="muted">
            {warnings} {warnings === 1 ? "warning" : "warnings"}
          </span>
        )}
      </Table.Cell>
      {NUMBER_COLUMNS.map((name, i) => (
        <Table.Cell key={name} justify="end" className="number">
          {numbers[i]}
        </Table.Cell>
      ))}
    </Table.Row>
  );
}

function FlightTable({ flights }: { flights: FlightListing[] }) {
  const [rows, setRows] = useState(PAGE_ROWS);
  if (flights.length === 0) {
    const action = (
      <Button asChild>
        <Link href="/plan">Choose a mission</Link>
      </Button>
    );
    return (
      <Empty title="No flights yet" action={action}>
        Every flight is stored here when it ends, with its mission and all its samples.
      </Empty>
    );
  }
  return (
    <>
      <Table.Root size="1" className="flights">
        <Table.Header>
          <Table.Row>
            {[...TEXT_COLUMNS, ...NUMBER_COLUMNS].map((name) => (
              <Table.ColumnHeaderCell
                key={name}
                justify={NUMBER_COLUMNS.includes(name) ? "end" : "start"}
              >
                {name}
              </Table.ColumnHeaderCell>
            ))}
          </Table.Row>
        </Table.Header>
        <Table.Body>
          {flights.slice(0, rows).map((flight) => (
            <Row key={flight.id} flight={flight} />
          ))}
        </Table.Body>
      </Table.Root>
      {rows < flights.length && (
        <Button m="3" variant="soft" onClick={() => setRows(rows + PAGE_ROWS)}>
          Show older flights
        </Button>
      )}
    </>
  );
}

export function FlightList() {
  const { data, error, mutate } = useSWR<FlightListing[]>("/flights");
  return (
    <main className="view">
      <Panel
        title="Flights"
        aside={<span className="muted">{data?.length ? "newest first" : ""}</span>}
      >
        {data ? (
          <FlightTable flights={data} />
        ) : (
          <Pending what="the archive" error={error} retry={mutate} />
        )}
      </Panel>
    </main>
  );
}
