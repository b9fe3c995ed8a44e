import { type ReactNode, useMemo } from "react";
import type { TaskResult } from "../../api/types";
import { seriesColor, useInk } from "../../plots/canvas";
import { LinePlot } from "../../plots/LinePlot";

export interface TorqueCurve {
  /** Must differ between the curves. */
  label: string;
  task: TaskResult;
  dashed?: boolean;
}

export function hasCurve(task: TaskResult): boolean {
  return !!task.torque_curve?.length;
}

/** `curves` must keep its identity between renders. */
export function TorquePlot({
  curves,
  tools,
}: {
  curves: readonly TorqueCurve[];
  tools?: ReactNode;
}) {
  const ink = useInk();
  const lines = useMemo(
    () =>
      curves.map(({ label, task, dashed }, i) => {
        // A valve that is turned clockwise has falling angles, and the plot needs rising ones.
        const points = [...(task.torque_curve ?? [])].sort(([a], [b]) => a - b);
        const [x, y] = [points.map(([angle]) => angle), points.map(([, torque]) => torque)];
        // A seized valve gives only a point or two.
        return { label, dashed, marked: points.length < 4, color: seriesColor(ink, i), x, y };
      }),
    [curves, ink],
  );
  const from = Math.min(0, ...lines.map(({ x }) => x[0] ?? 0));
  const to = Math.max(0, from + 1, ...lines.map(({ x }) => x.at(-1) ?? 0));
  const margin = 0.02 * (to - from);
  return (
    <LinePlot
      title="Measured torque against angle"
      unit="N·m"
      xUnit="deg"
      lines={lines}
      view={[from && from - margin, to + margin]}
      tools={tools}
    />
  );
}
