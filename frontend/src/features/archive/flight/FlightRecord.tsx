import { Tabs, Link as TextLink } from "@radix-ui/themes";
import { Fragment, type ReactNode } from "react";
import { url } from "../../../api/http";
import type { Flight, Marks } from "../../../api/types";
import type { Span } from "../../../plots/spans";
import { Empty } from "../../../ui/Empty";
import { Explain } from "../../../ui/Explain";
import { counted, dateTime, fixed, seconds, words } from "../../../ui/format";
import { Notice } from "../../../ui/Notice";
import { SourceText } from "../../../ui/SourceText";
import { truthFact } from "../../tasks/figures";
import { TaskList } from "../../tasks/TaskList";
import { Labels } from "./Labels";
import { seek } from "./timeline";

const MAX_EVENTS = 500;

function Details({ flight }: { flight: Flight }) {
  const { summary, origin } = flight;
  const original = origin && (
    <TextLink href={url`/api/flights/${flight.id}/original`} download>
      {origin.filename}
    </TextLink>
  );
  const facts: Record<string, ReactNode> = {
    ...Object.fromEntries(Object.entries(summary.task).map(truthFact)),
    Original: original,
    Format: origin?.format,
    "Read from": origin?.sources.join("\n"),
    Duration: seconds(summary.duration_s),
    Samples: `${flight.samples.toLocaleString("en")} at ${Number(flight.rate_hz.toPrecision(3))} Hz${origin ? " on average" : ""}`,
    Imported: origin && dateTime(origin.imported_at),
    "Control profile": flight.profile && (
      <>
        {flight.profile} <Explain terms={["Control profile"]} />
      </>
    ),
    "Software version": flight.software_version,
    "Simulation seed": flight.seed?.toString(),
  };
  const identifiers = {
    Flight: flight.id,
    "Mission SHA-256": flight.mission_hash,
    "Original's SHA-256": origin?.sha256,
  };
  const listed = (entries: Record<string, ReactNode>) =>
    Object.entries(entries).map(
      ([name, value]) =>
        value && (
          <Fragment key={name}>
            <dt>{name}</dt>
            <dd>{value}</dd>
          </Fragment>
        ),
    );
  return (
    <>
      <dl className="facts inset">{listed(facts)}</dl>
      <dl className="identifiers inset">{listed(identifiers)}</dl>
    </>
  );
}

function Events({
  marks,
  view: [from, to],
  zoomed,
}: {
  marks: Marks;
  view: Span;
  zoomed: boolean;
}) {
  const gaps = marks.gaps.map(({ start, end }) => ({
    t: start,
    kind: "gap",
    level: "info",
    message: `No data for ${fixed(end - start, 2)} s`,
  }));
  const rows = [...marks.events, ...gaps]
    .filter(({ t }) => !zoomed || (from <= t && t <= to))
    .sort((a, b) => a.t - b.t)
    .map((event, key) => ({ ...event, key }));
  if (rows.length === 0)
    return <Empty title={zoomed ? "No events in the zoomed span" : "No events"} />;
  return (
    <>
      <ol className="steps">
        {rows.slice(0, MAX_EVENTS).map(({ key, t, kind, level, message }) => (
          <li key={key}>
            <button type="button" className="step event" data-level={level} onClick={() => seek(t)}>
              <span className="muted">{fixed(t, 2)} s</span>
              <span>{message}</span>
              <span className="muted">{words(kind)}</span>
            </button>
          </li>
        ))}
      </ol>
      {rows.length > MAX_EVENTS && (
        <p className="table-note">
          The first {MAX_EVENTS} of {rows.length}. Zoom in to see the others.
        </p>
      )}
    </>
  );
}

interface Props {
  flight: Flight;
  marks: Marks;
  view: Span;
  zoomed: boolean;
}

/** Where the flight came from, what happened in it, and what is needed to repeat it. */
export function FlightRecord({ flight, ...timeline }: Props) {
  const warnings = [...new Set(flight.summary.warnings)];
  const { tasks = [] } = flight.summary;
  const tabs = Object.entries({
    Tasks: tasks.length > 0 && <TaskList tasks={tasks} linked />,
    Details: (
      <>
        {warnings.length > 0 && (
          <div className="stack warnings">
            {warnings.map((warning) => (
              <Notice key={warning} kind="warning">
                {warning}
              </Notice>
            ))}
          </div>
        )}
        <Details flight={flight} />
      </>
    ),
    Events: <Events {...timeline} />,
    "Notes and tags": <Labels flight={flight} />,
    Mission: flight.mission_text && <SourceText text={flight.mission_text} />,
    Airframe: Object.keys(flight.airframe).length > 0 && (
      <SourceText text={JSON.stringify(flight.airframe, null, 2)} />
    ),
  }).filter(([, content]) => content);
  return (
    <Tabs.Root defaultValue="0" className="panel record">
      <Tabs.List size="1">
        {tabs.map(([name], i) => (
          <Tabs.Trigger key={name} value={String(i)}>
            {name}
            {name === "Details" &&
              i > 0 &&
              warnings.length > 0 &&
              ` (${counted(warnings.length, "warning")})`}
          </Tabs.Trigger>
        ))}
      </Tabs.List>
      {tabs.map(([name, content], i) => (
        <Tabs.Content key={name} value={String(i)} className="panel-body">
          {content}
        </Tabs.Content>
      ))}
    </Tabs.Root>
  );
}
