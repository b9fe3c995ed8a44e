import { memo, type PointerEvent } from "react";
import type { CheckedPlan, Gauge } from "../../../api/types";
import { fixed } from "../../../ui/format";
import { cursor } from "../state";

const GAUGES = [
  { key: "thrust_n", name: "Thrust", unit: "N", digits: 1, bound: "max" },
  { key: "servo_rate_deg_s", name: "Servo rate", unit: "°/s", digits: 0, bound: "max" },
  { key: "cable_turns", name: "Cable winding", unit: "turns", digits: 1, bound: "max" },
  { key: "clearance_m", name: "Clearance", unit: "m", digits: 2, bound: "min" },
] as const;

const Curve = memo(function Curve({
  gauge: { t, values, limit },
  plan,
}: {
  gauge: Gauge;
  plan: CheckedPlan;
}) {
  const top = 1.12 * Math.max(limit, ...values);
  const bottom = Math.min(0, ...values);
  const y = (value: number) => (top - value) / (top - bottom);
  const points = t.map((time, i) => `${time},${y(values[i] ?? 0)}`).join(" ");
  const end = plan.duration_s;
  return (
    <svg viewBox={`0 0 ${end} 1`} preserveAspectRatio="none" aria-hidden="true">
      <path className="gauge-steps" d={plan.steps.map(({ start }) => `M${start},0v1`).join("")} />
      <polygon points={`0,1 ${points} ${end},1`} />
      <polyline points={points} />
      <path className="gauge-limit" d={`M0,${y(limit)}H${end}`} />
    </svg>
  );
});

/** What the plan asks of the vehicle, against its limits. Dragging moves along the timeline. */
export function Gauges({ plan, time }: { plan: CheckedPlan; time: number }) {
  function seek({ buttons, clientX, currentTarget }: PointerEvent) {
    const { left, width } = currentTarget.getBoundingClientRect();
    if (buttons === 1) cursor.set((plan.duration_s * (clientX - left)) / width);
  }
  return (
    <section className="panel" aria-label="Limits">
      {GAUGES.map(({ key, name, unit, digits, bound }) => {
        const gauge = plan.timeline[key];
        const worst = Math[bound](...gauge.values);
        const over = bound === "max" ? worst > gauge.limit : worst < gauge.limit;
        return (
          <div key={key} className="gauge" data-over={over}>
            <div>
              <b>{name}</b>
              <span>
                {bound} {fixed(worst, digits)} · limit {fixed(gauge.limit, digits)} {unit}
              </span>
            </div>
            <div className="gauge-plot" onPointerDown={seek} onPointerMove={seek}>
              <Curve gauge={gauge} plan={plan} />
              <i className="plot-marker" style={{ left: `${(100 * time) / plan.duration_s}%` }} />
            </div>
          </div>
        );
      })}
    </section>
  );
}
