import type { ReactNode } from "react";
import type { AxisStats, SpanStats } from "../../api/types";
import { shownFactor, unitOf } from "../../plots/channels";
import { fixed, scaled } from "../../ui/format";

export const MEASURES = { rmse: "RMSE", max: "Maximum", p95: "95th pct", share: "Had a setpoint" };
export type Measure = keyof typeof MEASURES;

const COLUMNS = Object.entries({
  x: "error_x_m",
  y: "error_y_m",
  z: "error_z_m",
  distance: "error_position_m",
  roll: "error_roll_deg",
  pitch: "error_pitch_deg",
  yaw: "error_yaw_deg",
  attitude: "error_attitude_deg",
});

export function percentage(share: number): string {
  // Rounding must not turn "nearly all" into all, or "a few" into none.
  const percent = share > 0 && share < 1 ? Math.min(99.9, Math.max(0.1, 100 * share)) : 100 * share;
  return `${Number(percent.toFixed(1))}%`;
}

function figure(axis: AxisStats | undefined, measure: Measure, channel: string): string {
  if (measure === "share") return axis ? percentage(axis.share) : "–";
  return fixed(scaled(axis?.[measure], shownFactor(channel)), 2);
}

export interface ErrorRow {
  key: string;
  head: ReactNode;
  stats: SpanStats;
  measure: Measure;
}

export function ErrorTable({ rows }: { rows: readonly ErrorRow[] }) {
  const withUnits = rows.some(({ measure }) => measure !== "share");
  return (
    <table className="sheet">
      <thead>
        <tr>
          <td />
          {COLUMNS.map(([name, channel]) => (
            <th key={name} scope="col">
              {name} {withUnits && <small>{unitOf(channel)}</small>}
            </th>
          ))}
        </tr>
      </thead>
      <tbody>
        {rows.map(({ key, head, stats, measure }) => (
          <tr key={key}>
            <th scope="row">{head}</th>
            {COLUMNS.map(([name, channel]) => (
              <td key={name} data-testid={`${key}-${name}`}>
                {figure(stats.errors[channel], measure, channel)}
              </td>
            ))}
          </tr>
        ))}
      </tbody>
    </table>
  );
}
