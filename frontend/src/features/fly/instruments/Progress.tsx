import type { PlanView, Telemetry } from "../../../api/types";
import { fixed, seconds } from "../../../ui/format";
import { ScrollArea } from "../../../ui/ScrollArea";
import { Checklist } from "./Checklist";
import { liveTasks } from "./liveTasks";
import { Meter } from "./Meter";
import { StepList } from "./StepList";

interface Props {
  telemetry: Telemetry | null;
  plan: PlanView | undefined;
}

export function Progress({ telemetry, plan }: Props) {
  const flying = telemetry?.recording ?? false;
  const current = flying ? telemetry?.step : null;
  const over = !!telemetry?.flight_id && (!flying || telemetry.mission_complete);
  const playedS = telemetry?.mission_complete
    ? plan?.duration_s
    : flying
      ? telemetry?.progress?.played_s
      : undefined;
  return (
    <section className="mission-progress live" aria-label="Mission">
      {!!telemetry?.checklist.length && <Checklist telemetry={telemetry} />}
      {!plan && !telemetry?.checklist.length && <p className="inset muted">No mission to show.</p>}
      {plan && (
        <>
          <div className="inset stack">
            <div className="spread">
              <b>{plan.name}</b>
              <span className="muted">
                {playedS !== undefined && `${fixed(playedS, 1)} / `}
                {seconds(plan.duration_s)}
              </span>
            </div>
            <Meter share={(playedS ?? 0) / plan.duration_s} />
          </div>
          <ScrollArea>
            <StepList
              steps={plan.steps}
              current={current}
              tasks={liveTasks(plan.tasks, telemetry?.tasks ?? [], over ? Infinity : current)}
            />
          </ScrollArea>
        </>
      )}
    </section>
  );
}
