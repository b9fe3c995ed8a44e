import { Select } from "@radix-ui/themes";
import type { ReactNode } from "react";
import type { AxisStats, SpanStats } from "../../api/types";
import { shownFactor, unitOf } from "../../plots/channels";
import { setParameters, useParameter } from "../../ui/address";
import { QUIET } from "../../ui/buttons";
import { chosen } from "../../ui/Choice";
import { fixed, percentage, scaled } from "../../ui/format";

export const MEASURES = {
  rmse: "RMSE",
  max: "Maximum",
  p95: "95th percentile",
  share: "Had a setpoint",
};
export type Measure = keyof typeof MEASURES;

/** For a table with one figure for each axis of each row. */
export function useMeasure(): Measure {
  return chosen(MEASURES, useParameter("measure"));
}

export function MeasureChoice() {
  return (
    <Select.Root
      size="1"
      value={useMeasure()}
      onValueChange={(measure) => setParameters({ measure })}
    >
      <Select.Trigger {...QUIET} aria-label="Measure" />
      <Select.Content position="popper" variant="soft">
        {Object.entries(MEASURES).map(([measure, name]) => (
          <Select.Item key={measure} value={measure}>
            {name}
          </Select.Item>
        ))}
      </Select.Content>
    </Select.Root>
  );
}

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
