import { Link as TextLink } from "@radix-ui/themes";
import { Link } from "wouter";
import { url } from "../../../api/http";
import type { ArchivedTask } from "../../../api/types";
import { KindBadge, RealityBadge, TaskBadge } from "../../../ui/badges";
import { dateTime, words } from "../../../ui/format";
import { figureName, figureText, namesIn } from "../../tasks/figures";
import "../../tasks/tasks.css";

const SOURCES = [
  { source: "asked", title: "asked" },
  { source: "measured", title: "measured" },
  { source: "truth", title: "simulator's truth" },
] as const;

export function HistoryTable({ entries }: { entries: readonly ArchivedTask[] }) {
  const columns = SOURCES.flatMap(({ source, title }) =>
    namesIn(...entries.map(({ task }) => task[source])).map((name) => ({ source, title, name })),
  );
  return (
    <table className="sheet flights history">
      <thead>
        <tr>
          {["Started", "Kind", "Vehicle", "Task", "Result"].map((name) => (
            <th
              key={name}
              scope="col"
              className={name === "Vehicle" || name === "Task" ? "optional" : undefined}
            >
              {name}
            </th>
          ))}
          {columns.map(({ source, title, name }) => (
            <th key={source + name} scope="col" className={`number ${source}`}>
              {figureName(name)} <small>{title}</small>
            </th>
          ))}
        </tr>
      </thead>
      <tbody>
        {entries.map(({ flight_id, kind, task, ...flight }) => (
          <tr key={`${flight_id} ${task.step}`} data-result={task.result}>
            <th scope="row" className="flight-name">
              <TextLink asChild weight="medium">
                <Link href={url`/archive/${flight_id}`}>{dateTime(flight.started_at)}</Link>
              </TextLink>
              <span className="muted">{flight.mission_name}</span>
            </th>
            <td>
              <RealityBadge simulated={flight.simulated} />{" "}
              {kind === "imported" && <KindBadge kind={kind} />}
            </td>
            <td className="optional">{flight.vehicle_id || "–"}</td>
            <td className="optional">
              {words(task.kind)}, step {task.step + 1}
            </td>
            <td className="verdict">
              <TaskBadge state={task.result} /> <span className="task-message">{task.message}</span>
            </td>
            {columns.map(({ source, name }) => (
              <td key={source + name} className={`number ${source}`}>
                {figureText(name, task[source]?.[name])}
              </td>
            ))}
          </tr>
        ))}
      </tbody>
    </table>
  );
}
