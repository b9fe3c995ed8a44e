import type { Marks, Series } from "../../../api/types";
import { type Ink, seriesColor } from "../../../plots/canvas";
import { channelLabel, shownValues, unitOf } from "../../../plots/channels";
import type { Line } from "../../../plots/LinePlot";

/** Puts a break into every gap, so that no line suggests values that were never recorded. */
export function broken(t: readonly number[], values: Line["y"], gaps: Marks["gaps"]) {
  const [x, y]: [number[], (number | null)[]] = [[], []];
  const middles = gaps.map(({ start, end }) => (start + end) / 2);
  let next = 0;
  t.forEach((time, i) => {
    for (; (middles[next] ?? Infinity) < time; next++) {
      if (i === 0) continue;
      x.push(middles[next] ?? time);
      y.push(null);
    }
    x.push(time);
    y.push(values[i] ?? null);
  });
  return { x, y };
}

export function sharedUnit(channels: readonly string[]): string | undefined {
  const [unit, another] = new Set(channels.map(unitOf));
  return another === undefined ? unit : undefined;
}

/** A setpoint is dashed, in the colour of the channel that follows it. */
export function channelLines(series: Series, gaps: Marks["gaps"], ink: Ink): Line[] {
  const names = Object.keys(series.channels);
  const followed = (name: string) => name.replace(/^ref_/, "");
  const hues = [...new Set(names.map(followed))];
  const mixed = sharedUnit(names) === undefined;
  return names.map((name) => ({
    label: channelLabel(name) + (mixed && unitOf(name) ? ` (${unitOf(name)})` : ""),
    color: seriesColor(ink, hues.indexOf(followed(name))),
    dashed: name !== followed(name),
    ...broken(series.t, shownValues(name, series.channels[name]), gaps),
  }));
}
