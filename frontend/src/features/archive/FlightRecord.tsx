import { Tabs } from "@radix-ui/themes";
import { Fragment, useMemo } from "react";
import type { Flight } from "../../api/types";
import { seconds, taskFact } from "../../ui/format";
import { SourceText } from "../../ui/SourceText";
import { StepList } from "../../ui/StepList";

/** Everything needed to repeat the flight: its settings, mission and airframe. */
export function FlightRecord({ flight, onSeek }: { flight: Flight; onSeek: (t: number) => void }) {
  const airframe = useMemo(() => JSON.stringify(flight.airframe, null, 2), [flight]);
  const facts = [
    ...Object.entries(flight.summary.task).map(taskFact),
    ["Duration", seconds(flight.summary.duration_s)],
    ["Samples", `${flight.samples} at ${flight.rate_hz} Hz`],
    ["Control profile", flight.profile],
    ["Software version", flight.software_version],
    ["Simulation seed", String(flight.seed ?? "–")],
  ];
  return (
    <Tabs.Root defaultValue="Details" className="panel grow record">
      <Tabs.List size="1">
        {["Details", "Planned steps", "Mission", "Airframe"].map((tab) => (
          <Tabs.Trigger key={tab} value={tab}>
            {tab}
          </Tabs.Trigger>
        ))}
      </Tabs.List>
      <Tabs.Content value="Details" className="panel-body">
        <dl className="facts inset">
          {facts.map(([name, value]) => (
            <Fragment key={name}>
              <dt>{name}</dt>
              <dd>{value}</dd>
            </Fragment>
          ))}
        </dl>
        <dl className="identifiers inset">
          <dt>Flight</dt>
          <dd>{flight.id}</dd>
          <dt>Mission SHA-256</dt>
          <dd>{flight.mission_hash}</dd>
        </dl>
      </Tabs.Content>
      <Tabs.Content value="Planned steps" className="panel-body">
        <StepList steps={flight.plan?.steps ?? []} current={null} onSeek={onSeek} />
      </Tabs.Content>
      <Tabs.Content value="Mission" className="panel-body">
        <SourceText text={flight.mission_text} />
      </Tabs.Content>
      <Tabs.Content value="Airframe" className="panel-body">
        <SourceText text={airframe} />
      </Tabs.Content>
    </Tabs.Root>
  );
}
