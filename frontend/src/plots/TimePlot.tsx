import { useEffect, useEffectEvent, useRef, useState } from "react";
import uPlot from "uplot";
import "uplot/dist/uPlot.min.css";
import { useAppearance } from "../features/settings/appearance";
import { fixed } from "../ui/format";
import { Panel } from "../ui/Panel";
import type { Bands } from "./bands";
import "./plots.css";

// Distinct under the common kinds of colour blindness.
const INKS = {
  light: { series: ["#d9480f", "#0d9488", "#3e63dd"], text: "#60646c", grid: "#e8e9ee" },
  dark: { series: ["#ff8b57", "#2dd4bf", "#8da4ff"], text: "#9ba1aa", grid: "#272a2f" },
};

interface Props {
  title: string;
  unit: string;
  /** Must keep its identity between renders. */
  labels: readonly string[];
  data: Bands;
  marker?: number;
  onSeek?: (time: number) => void;
}

function peak(data: Bands, band: number, bin: number): number | undefined {
  const high = data[2 * band + 1]?.[bin];
  const low = data[2 * band + 2]?.[bin];
  if (high == null || low == null) return undefined;
  return high > -low ? high : low;
}

/** A band for each label, on a scale centred on zero. Pointing at it reads out the peaks. */
export function TimePlot({ title, unit, labels, data, marker, onSeek }: Props) {
  const host = useRef<HTMLDivElement>(null);
  const [plot, setPlot] = useState<uPlot>();
  const [hovered, setHovered] = useState<number | null>(null);
  const ink = INKS[useAppearance()];
  const seek = useEffectEvent((time: number) => onSeek?.(time));

  useEffect(() => {
    const element = host.current;
    if (!element) return;
    const size = () => ({ width: element.clientWidth, height: element.clientHeight });
    const axis = {
      stroke: ink.text,
      font: "11px 'Inter Variable', sans-serif",
      grid: { stroke: ink.grid, width: 1 },
      ticks: { show: false },
    };
    const edges = labels.flatMap((_, i) =>
      ["high", "low"].map((label) => ({ label, stroke: ink.series[i], points: { show: false } })),
    );
    const options: uPlot.Options = {
      ...size(),
      padding: [8, 16, 0, 0],
      legend: { show: false },
      cursor: { y: false, drag: { x: false }, points: { show: false }, sync: { key: "time" } },
      scales: {
        x: { time: false, range: (_, min, max) => [min ?? 0, Math.max(max ?? 10, (min ?? 0) + 1)] },
        y: {
          range: (_, min, max) => {
            const reach = 1.15 * Math.max(Math.abs(min ?? 1), Math.abs(max ?? 1), 0.1);
            return [-reach, reach];
          },
        },
      },
      axes: [
        { ...axis, size: 24, values: (_, ticks) => ticks.map((tick) => `${tick} s`) },
        { ...axis, size: 44, space: 22, values: (_, ticks) => ticks.map(String) },
      ],
      series: [{}, ...edges],
      bands: labels.map((_, i) => ({ series: [2 * i + 1, 2 * i + 2], fill: `${ink.series[i]}26` })),
      hooks: { setCursor: [({ cursor }) => setHovered(cursor.idx ?? null)] },
    };
    const created = new uPlot(options, [[], ...edges.map(() => [])], element);
    created.over.addEventListener("click", ({ offsetX }) => seek(created.posToVal(offsetX, "x")));
    const resizes = new ResizeObserver(() => created.setSize(size()));
    resizes.observe(element);
    setPlot(created);
    return () => {
      resizes.disconnect();
      created.destroy();
    };
  }, [ink, labels]);

  useEffect(() => plot?.setData(data), [plot, data]);

  useEffect(() => {
    const first = data[0][0];
    const last = data[0][data[0].length - 1];
    if (!plot || marker === undefined || first === undefined || last === undefined) return;
    const line = plot.over.appendChild(document.createElement("div"));
    line.className = "plot-marker";
    const share = (marker - first) / Math.max(last - first, 1);
    line.style.left = `${100 * Math.min(1, Math.max(0, share))}%`;
    return () => line.remove();
  }, [plot, data, marker]);

  const legend = (
    <ul className="legend">
      {labels.map((label, i) => (
        <li key={label}>
          <i style={{ background: ink.series[i] }} />
          {hovered === null ? label : fixed(peak(data, i, hovered), 2)}
        </li>
      ))}
      <li>{unit}</li>
    </ul>
  );
  return (
    <Panel title={title} aside={legend} className="plot">
      <div ref={host} className="plot-canvas" />
    </Panel>
  );
}
