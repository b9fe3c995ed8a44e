import { Button } from "@radix-ui/themes";
import { useMemo } from "react";
import useSWR from "swr";
import { Link } from "wouter";
import { url } from "../../../api/http";
import type { ArchivedTask } from "../../../api/types";
import { setParameters, useParameter } from "../../../ui/address";
import { QUIET } from "../../../ui/buttons";
import { Choice, chosen } from "../../../ui/Choice";
import { Empty } from "../../../ui/Empty";
import { counted, dateTime } from "../../../ui/format";
import { Panel } from "../../../ui/Panel";
import { Pending } from "../../../ui/Pending";
import { hasCurve, type TorqueCurve, TorquePlot } from "../../tasks/TorquePlot";
import { BackToList, CopyLink } from "../actions";
import { HistoryTable } from "./HistoryTable";

const SCOPES = { all: "All", real: "Real", simulated: "Simulated" };
// As many as there are colours.
const MAX_CURVES = 8;

/** Evenly spread from the newest to the oldest, so that a slow change shows. */
function spread<T>(all: readonly T[], count: number): T[] {
  const stride = Math.max(1, (all.length - 1) / (count - 1));
  const picked = Array.from({ length: count }, (_, i) => Math.round(i * stride));
  return all.filter((_, i) => picked.includes(i));
}

function curveOf({ started_at, simulated, task }: ArchivedTask): TorqueCurve {
  const label = `${dateTime(started_at)}, step ${task.step + 1}, ${simulated ? "simulated" : "real"}`;
  return { label, task, dashed: simulated };
}

function History({ entries }: { entries: readonly ArchivedTask[] }) {
  const turns = useMemo(() => entries.filter(({ task }) => hasCurve(task)), [entries]);
  const curves = useMemo(() => spread(turns, MAX_CURVES).map(curveOf), [turns]);
  const note =
    turns.length > curves.length ? `. The plot shows ${curves.length}, from first to last` : "";
  const count = <span className="muted">{counted(entries.length, "task") + note}</span>;
  return (
    <>
      {curves.length > 0 && (
        <div className="torque torque-history">
          <TorquePlot curves={curves} />
        </div>
      )}
      <Panel title="History" className="grow" aside={count}>
        <HistoryTable entries={entries} />
      </Panel>
    </>
  );
}

/** Every task on one scene object, across flights. */
export function ObjectView() {
  const id = useParameter("id");
  const scope = chosen(SCOPES, useParameter("flights"));
  const { data, error, mutate } = useSWR<ArchivedTask[]>(url`/tasks?object=${id}`);
  const entries = useMemo(
    () => data?.filter(({ simulated }) => scope === "all" || simulated === (scope === "simulated")),
    [data, scope],
  );
  return (
    <>
      <header className="panel archive-bar">
        <BackToList />
        <h1>{id}</h1>
        <div className="archive-actions">
          <Choice
            label="Flights"
            options={SCOPES}
            value={scope}
            onChange={(flights) => setParameters({ flights })}
          />
          <CopyLink />
          <Button asChild {...QUIET}>
            <Link href={url`/archive?object=${id}`}>Flights with this object</Link>
          </Button>
        </div>
      </header>
      {entries?.length ? (
        <History entries={entries} />
      ) : (
        <div className="panel grow">
          {entries ? (
            <Empty title="No task results">
              No {scope === "all" ? "archived" : scope} flight has recorded a task on this object.
            </Empty>
          ) : (
            <Pending what="the history" error={error} retry={mutate} />
          )}
        </div>
      )}
    </>
  );
}
