import { CheckIcon, Cross2Icon, ExclamationTriangleIcon } from "@radix-ui/react-icons";
import type { PlanView, Telemetry } from "../../../api/types";
import { fixed, seconds } from "../../../ui/format";
import { StepList } from "../../../ui/StepList";
import { Meter } from "./Meter";

const GRADES = {
  blocked: { rank: 0, level: "critical", Icon: Cross2Icon },
  warning: { rank: 1, level: "warning", Icon: ExclamationTriangleIcon },
  ok: { rank: 2, level: "ok", Icon: CheckIcon },
};

function Checklist({ items }: { items: Telemetry["checklist"] }) {
  const blocking = items.filter(({ grade }) => grade === "blocked").map(({ name }) => name);
  return (
    <section className="inset stack checklist" aria-label="Pre-arm checklist">
      <b>{blocking.length ? `Arming is blocked by: ${blocking.join(", ")}` : "Ready to arm"}</b>
      <ul>
        {items
          .toSorted((a, b) => GRADES[a.grade].rank - GRADES[b.grade].rank)
          .map(({ name, grade, detail }) => {
            const { level, Icon } = GRADES[grade];
            return (
              <li key={name} data-level={level}>
                <Icon role="img" aria-label={grade} />
                <p>
                  {name} <span className="muted">{detail}</span>
                </p>
              </li>
            );
          })}
      </ul>
    </section>
  );
}

interface Props {
  telemetry: Telemetry | null;
  plan: PlanView | undefined;
}

export function Progress({ telemetry, plan }: Props) {
  const flying = telemetry?.recording ?? false;
  const playedS = telemetry?.mission_complete
    ? plan?.duration_s
    : flying
      ? telemetry?.progress?.played_s
      : undefined;
  return (
    <section className="mission-progress live" aria-label="Mission">
      {!!telemetry?.checklist.length && <Checklist items={telemetry.checklist} />}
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
          <div className="panel-body">
            <StepList steps={plan.steps} current={flying ? telemetry?.step : null} />
          </div>
        </>
      )}
    </section>
  );
}
