import { type ReactNode, useEffect, useMemo, useRef, useState } from "react";
import { createPortal } from "react-dom";
import uPlot from "uplot";
import { Legend } from "../ui/Legend";
import { Panel } from "../ui/Panel";
import { axisStyle, mountPlot, useInk } from "./canvas";
import type { Span } from "./spans";

export interface Line {
  label: string;
  color: string;
  x: readonly number[];
  /** The line breaks at null. */
  y: readonly (number | null)[];
  dashed?: boolean;
  /** Marks each point, for a line that is too short to be seen. */
  marked?: boolean;
  /** Shades the room between this line and the next. Neither is named in the legend. */
  band?: "upper" | "lower";
}

interface Props {
  title: string;
  unit?: string;
  xUnit?: string;
  /** Must keep its identity between renders. */
  lines: readonly Line[];
  view: Span;
  /** Shown in place of the lines when none has a value. */
  absent?: string;
  /** Leaves the labels to a key elsewhere in the view. */
  unlabelled?: boolean;
  tools?: ReactNode;
  /** Laid over the area within the axes. */
  children?: ReactNode;
}

function short(value: number | null | undefined): string {
  return value == null ? "–" : String(Number(value.toPrecision(4))).replace("-", "−");
}

function nearest({ x, y }: Line, to: number): number | null | undefined {
  if (to < (x[0] ?? to) || to > (x.at(-1) ?? to)) return undefined;
  const after = x.findIndex((value) => value >= to);
  return y[to - (x[after - 1] ?? -Infinity) < (x[after] ?? to) - to ? after - 1 : after];
}

/** Lines that each bring their own x values. Pointing at it reads out the nearest points. */
export function LinePlot(props: Props) {
  const { title, unit, xUnit = "s", lines, view, absent, unlabelled, tools, children } = props;
  const host = useRef<HTMLDivElement>(null);
  const [plot, setPlot] = useState<uPlot>();
  const [hovered, setHovered] = useState<number>();
  const ink = useInk();
  // New data must not rebuild the plot, which would end a drag on it.
  const looks = JSON.stringify(
    lines.map(({ color, dashed, marked, band }) => ({ color, dashed, marked, band })),
  );

  useEffect(() => {
    const styles: Pick<Line, "color" | "dashed" | "marked" | "band">[] = JSON.parse(looks);
    if (!host.current || styles.length === 0) return setPlot(undefined);
    const axis = axisStyle(ink);
    const { plot: created, remove } = mountPlot(host.current, {
      cursor: {
        y: false,
        drag: { x: false },
        points: { show: false },
        bind: { dblclick: () => null },
      },
      scales: { x: { time: false, auto: false } },
      axes: [
        { ...axis, size: 24, space: 70, values: (_, ticks) => ticks.map((x) => `${x} ${xUnit}`) },
        { ...axis, size: 52, space: 20, values: (_, ticks) => ticks.map(String) },
      ],
      series: [
        {},
        ...styles.map(({ color, dashed, marked, band }) => ({
          stroke: band ? `${color}55` : color,
          width: band ? 1 : 1.25,
          dash: dashed ? [5, 4] : undefined,
          points: { show: !!marked, size: 6, fill: color },
        })),
      ],
      bands: styles.flatMap(({ band, color }, i): uPlot.Band[] =>
        band === "upper" ? [{ series: [i + 1, i + 2], fill: `${color}30` }] : [],
      ),
      hooks: {
        setCursor: [
          (self) => {
            const { left = -1 } = self.cursor;
            setHovered(left < 0 ? undefined : self.posToVal(left, "x"));
          },
        ],
      },
    });
    setPlot(created);
    return remove;
  }, [ink, looks, xUnit]);

  const data = useMemo(
    () => (lines.length ? uPlot.join(lines.map(({ x, y }) => [[...x], [...y]])) : undefined),
    [lines],
  );
  const [min, max] = view;
  useEffect(() => {
    if (!data || plot?.series.length !== data.length) return;
    plot.batch(() => {
      plot.setData(data, false);
      plot.setScale("x", { min, max });
    });
  }, [plot, data, min, max]);

  const empty = useMemo(() => lines.every(({ y }) => y.every((value) => value === null)), [lines]);
  const named = unlabelled && hovered === undefined ? [] : lines.filter(({ band }) => !band);
  const legend = (
    <div className="plot-key">
      <Legend
        note={unit}
        entries={named.map((line) => ({
          ...line,
          text: hovered === undefined ? undefined : short(nearest(line, hovered)),
        }))}
      />
      {tools}
    </div>
  );
  return (
    <Panel title={title} aside={legend} className="plot">
      <div ref={host} className="plot-canvas" />
      {plot && createPortal(children, plot.over)}
      {empty && absent && <p className="plot-absent">{absent}</p>}
    </Panel>
  );
}
