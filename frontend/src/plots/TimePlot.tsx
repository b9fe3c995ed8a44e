import { useEffect, useEffectEvent, useRef, useState } from "react";
import type uPlot from "uplot";
import { fixed } from "../ui/format";
import { Legend } from "../ui/Legend";
import { Panel } from "../ui/Panel";
import type { Bands } from "./bands";
import { axisStyle, mountPlot, useInk } from "./canvas";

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
  const ink = useInk();
  const seek = useEffectEvent((time: number) => onSeek?.(time));

  useEffect(() => {
    const element = host.current;
    if (!element) return;
    const axis = axisStyle(ink);
    const edges = labels.flatMap((_, i) =>
      ["high", "low"].map((label) => ({ label, stroke: ink.series[i], points: { show: false } })),
    );
    const { plot: created, remove } = mountPlot(element, {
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
    });
    created.over.addEventListener("click", ({ offsetX }) => seek(created.posToVal(offsetX, "x")));
    setPlot(created);
    return remove;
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
    <Legend
      note={unit}
      entries={labels.map((label, i) => ({
        label,
        color: ink.series[i],
        text: hovered === null ? undefined : fixed(peak(data, i, hovered), 2),
      }))}
    />
  );
  return (
    <Panel title={title} aside={legend} className="plot">
      <div ref={host} className="plot-canvas" />
    </Panel>
  );
}
