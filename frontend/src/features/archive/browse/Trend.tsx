import { useEffect, useRef } from "react";
import useSWR from "swr";
import uPlot from "uplot";
import { useLocation } from "wouter";
import { url } from "../../../api/http";
import type { HistoryPoint } from "../../../api/types";
import { axisStyle, mountPlot, seriesColor, useInk } from "../../../plots/canvas";
import { CM_PER_M, scaled, words } from "../../../ui/format";
import { Legend } from "../../../ui/Legend";
import { Panel } from "../../../ui/Panel";

const KINDS = [
  { kind: "real", color: 0 },
  { kind: "simulated", color: 3 },
  { kind: "imported", color: 7 },
];
const MIN_MARGIN_S = 120;
const DAY_S = 86_400;
const tickDay = uPlot.fmtDate("{YYYY}-{MM}-{DD}");
const tickTime = uPlot.fmtDate("{MM}-{DD} {HH}:{mm}");

interface Props {
  title: string;
  unit: string;
  points: HistoryPoint[];
  field: "rmse_m" | "attitude_rmse_deg";
}

/** A dot for each flight. A click opens it. */
function TrendPlot({ title, unit, points, field }: Props) {
  const host = useRef<HTMLDivElement>(null);
  const ink = useInk();
  const [, navigate] = useLocation();
  useEffect(() => {
    if (!host.current) return;
    const axis = axisStyle(ink);
    const times = points.map(({ started_at }) => Date.parse(started_at) / 1000);
    const { plot, remove } = mountPlot(host.current, {
      cursor: { x: false, y: false, drag: { x: false } },
      scales: {
        x: {
          range: () => {
            const [from = 0, to = 0] = [times[0], times.at(-1)];
            const margin = Math.max(MIN_MARGIN_S, 0.04 * (to - from));
            return [from - margin, to + margin];
          },
        },
        y: { range: (_, _min, max) => [0, 1.15 * (max || 1)] },
      },
      axes: [
        {
          ...axis,
          size: 24,
          space: 110,
          values: (_, ticks, _axis, _space, step) =>
            ticks.map((tick) => (step < DAY_S ? tickTime : tickDay)(new Date(1000 * tick))),
        },
        { ...axis, size: 44, space: 22, values: (_, ticks) => ticks.map(String) },
      ],
      series: [
        {},
        ...KINDS.map(({ color }) => ({
          stroke: seriesColor(ink, color),
          paths: () => null,
          points: { show: true, size: 7, fill: seriesColor(ink, color) },
        })),
      ],
    });
    plot.setData([
      times,
      ...KINDS.map(({ kind }) =>
        points.map((point) =>
          point.kind === kind ? scaled(point[field], field === "rmse_m" ? CM_PER_M : 1) : null,
        ),
      ),
    ]);
    plot.over.style.cursor = "pointer";
    plot.over.addEventListener("click", () => {
      const point = points[plot.cursor.idx ?? -1];
      if (point) navigate(url`/archive/${point.id}`);
    });
    return remove;
  }, [ink, points, field, navigate]);

  const legend = (
    <Legend
      note={unit}
      entries={KINDS.filter(({ kind }) => points.some((point) => point.kind === kind)).map(
        ({ kind, color }) => ({ label: words(kind), color: seriesColor(ink, color) }),
      )}
    />
  );
  return (
    <Panel title={title} aside={legend} className="plot">
      <div ref={host} className="plot-canvas" />
      {points.every((point) => point[field] === null) && (
        <p className="plot-absent">No setpoints</p>
      )}
    </Panel>
  );
}

export function Trend({ filter }: { filter: string }) {
  const { data } = useSWR<HistoryPoint[]>(`/flights/history?${filter}`);
  if (!data?.length) return null;
  return (
    <div className="plots">
      <TrendPlot title="Position RMSE over time" unit="cm" points={data} field="rmse_m" />
      <TrendPlot
        title="Attitude RMSE over time"
        unit="deg"
        points={data}
        field="attitude_rmse_deg"
      />
    </div>
  );
}
