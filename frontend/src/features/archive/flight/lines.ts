import type { Marks, Series } from "../../../api/types";
import { type Ink, seriesColor } from "../../../plots/canvas";
import { channelLabel, shownValues, unitOf } from "../../../plots/channels";
import { broken } from "../../../plots/gaps";
import type { Line } from "../../../plots/LinePlot";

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
