import { ArrowDownIcon, ArrowUpIcon } from "@radix-ui/react-icons";
import { Badge, Checkbox, Link as TextLink } from "@radix-ui/themes";
import { Link } from "wouter";
import { url } from "../../../api/http";
import type { FlightListing, TaskResult } from "../../../api/types";
import { setParameters, useParameter } from "../../../ui/address";
import { KindBadge, OutcomeBadge } from "../../../ui/badges";
import { CM_PER_M, counted, dateTime, measured, scaled, seconds } from "../../../ui/format";
import { objectPath } from "../paths";
import { setFilter } from "./FilterBar";

interface Props {
  flights: readonly FlightListing[];
  selected: readonly string[];
  onSelect: (ids: string[]) => void;
}

export function useSorting() {
  return { sort: useParameter("sort") || "date", order: useParameter("order") || "desc" };
}

function Sortable({ name, by, className }: { name: string; by: string; className?: string }) {
  const { sort, order } = useSorting();
  const rising = order === "asc";
  const next = (sort === by ? rising : by === "date") ? "desc" : "asc";
  const direction = rising ? "ascending" : "descending";
  return (
    <th scope="col" className={className} aria-sort={sort === by ? direction : undefined}>
      <button type="button" onClick={() => setParameters({ sort: by, order: next, page: "" })}>
        {name} {sort === by && (rising ? <ArrowUpIcon /> : <ArrowDownIcon />)}
      </button>
    </th>
  );
}

function length(metres: number | null | undefined): string {
  return measured(scaled(metres, CM_PER_M), 2, " cm");
}

const MAX_MARKS = 3;

/** Those that were not done come first, since only a few fit. */
function TaskMarks({ tasks }: { tasks: readonly TaskResult[] }) {
  if (tasks.length === 0) return null;
  const rank = ({ result }: TaskResult) =>
    ["failed", "unverified", "skipped", "done"].indexOf(result);
  const shown = [...tasks].sort((a, b) => rank(a) - rank(b)).slice(0, MAX_MARKS);
  return (
    <small className="task-marks muted">
      {shown.map(({ step, object, result, message }, i) => (
        <span key={step} title={message}>
          {i > 0 && ", "}
          <TextLink asChild>
            <Link href={objectPath(object)}>{object}</Link>
          </TextLink>{" "}
          {result}
        </span>
      ))}
      {tasks.length > shown.length && ` and ${tasks.length - shown.length} more`}
    </small>
  );
}

function Cells({ flight }: { flight: FlightListing }) {
  const { summary } = flight;
  return (
    <>
      <th scope="row" className="flight-name">
        <TextLink asChild weight="medium">
          <Link href={url`/archive/${flight.id}`}>{flight.mission_name}</Link>
        </TextLink>
        {flight.notes && (
          <span className="muted" title={flight.notes}>
            {flight.notes}
          </span>
        )}
      </th>
      <td>
        {dateTime(flight.started_at)}
        {flight.kind === "imported" && !flight.start_known && (
          <small className="muted">
            {flight.start_known === false
              ? "imported; the log has no date"
              : "or imported, if the log has no date"}
          </small>
        )}
      </td>
      <td>
        <KindBadge kind={flight.kind} />
      </td>
      <td>{flight.vehicle_id || "–"}</td>
      <td>
        {summary.outcome ? <OutcomeBadge summary={summary} /> : "–"}{" "}
        {summary.warnings.length > 0 && (
          <span className="muted optional" title={summary.warnings.join("\n")}>
            {counted(summary.warnings.length, "warning")}
          </span>
        )}
        <TaskMarks tasks={summary.tasks ?? []} />
      </td>
      <td>
        <div className="tags">
          {flight.tags.map((tag) => (
            <Badge key={tag} asChild color="gray" variant="outline">
              <button type="button" onClick={() => setFilter("tag", tag)}>
                {tag}
              </button>
            </Badge>
          ))}
        </div>
      </td>
      <td className="number optional">{seconds(summary.duration_s)}</td>
      <td className="number">
        <b>{length(flight.rmse_m)}</b>
      </td>
      {[..."xyz"].map((axis, i) => (
        <td key={axis} className="number muted optional">
          {length(summary.position_rmse_m[i])}
        </td>
      ))}
      <td className="number optional">{measured(summary.attitude_rmse_deg, 2, "°")}</td>
    </>
  );
}

export function FlightTable({ flights, selected, onSelect }: Props) {
  const tick = (name: string, ids: string[]) => {
    const others = selected.filter((id) => !ids.includes(id));
    return (
      <Checkbox
        aria-label={name}
        checked={ids.every((id) => selected.includes(id))}
        onCheckedChange={(on) => onSelect(on ? [...others, ...ids] : others)}
      />
    );
  };
  const ids = flights.map(({ id }) => id);
  return (
    <table className="sheet flights">
      <thead>
        <tr>
          <td>{tick("Select this page", ids)}</td>
          <Sortable name="Mission" by="mission" />
          <Sortable name="Started" by="date" />
          <Sortable name="Kind" by="kind" />
          <Sortable name="Vehicle" by="vehicle" />
          <Sortable name="Outcome" by="outcome" />
          <Sortable name="Tags" by="tag" />
          <Sortable name="Duration" by="duration" className="number optional" />
          <Sortable name="RMSE" by="rmse" className="number" />
          {["x", "y", "z", "Attitude"].map((name) => (
            <th key={name} scope="col" className="number optional">
              {name}
            </th>
          ))}
        </tr>
      </thead>
      <tbody>
        {flights.map((flight) => (
          <tr key={flight.id} data-selected={selected.includes(flight.id)}>
            <td>{tick(`Select ${flight.mission_name}`, [flight.id])}</td>
            <Cells flight={flight} />
          </tr>
        ))}
      </tbody>
    </table>
  );
}
