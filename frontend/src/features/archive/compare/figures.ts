/** The lines of each figure of a comparison. */
import type { ComparedRun, Comparison } from "../../../api/types";
import { type Ink, seriesColor } from "../../../plots/canvas";
import { shownFactor, shownValues } from "../../../plots/channels";
import type { Line } from "../../../plots/LinePlot";

export function runLetter(index: number): string {
  return String.fromCharCode(65 + index);
}

function look({ kind }: ComparedRun, index: number, ink: Ink) {
  // Once the colours run out, dashes tell the runs apart.
  const dashed = kind === "rehearsal" || index >= ink.series.length;
  return { label: runLetter(index), color: seriesColor(ink, index), dashed };
}

export function overlay({ runs }: Comparison, channel: string, ink: Ink): Line[] {
  return runs.map((run, i) => ({
    ...look(run, i, ink),
    x: run.series.t,
    y: shownValues(channel, run.series.channels[channel]),
  }));
}

export function envelope(comparison: Comparison, channel: string, ink: Ink): Line[] {
  const found = comparison.envelopes[channel];
  if (!found) return [];
  const { t, min, max, mean, std } = found;
  const color = seriesColor(ink, 2);
  const line = (label: string, values: Line["y"], band?: Line["band"]): Line => ({
    label,
    color,
    band,
    x: t,
    y: shownValues(channel, values),
  });
  const spread = (sign: number) =>
    std.map((value, i) => (value === null ? null : (mean[i] ?? 0) + sign * value));
  const rehearsals = overlay(comparison, channel, ink)
    .filter((_, i) => comparison.runs[i]?.kind === "rehearsal")
    .map((rehearsal) => ({ ...rehearsal, label: `rehearsal ${rehearsal.label}` }));
  return [
    line("highest", max, "upper"),
    line("lowest", min, "lower"),
    line("above", spread(1), "upper"),
    line("below", spread(-1), "lower"),
    line("mean", mean),
    ...rehearsals,
  ];
}

/** Each run's histogram as an outline, in percent of its samples. */
export function distribution(
  { runs, distributions }: Comparison,
  channel: string,
  ink: Ink,
): Line[] {
  const { edges = [], shares = [] } = distributions[channel] ?? {};
  const x = edges
    .slice(1)
    .map((edge, i) => (shownFactor(channel) * (edge + (edges[i] ?? edge))) / 2);
  return runs.map((run, i) => {
    const bins = shares[i] ?? [];
    const recorded = bins.some(Boolean);
    return { ...look(run, i, ink), x, y: bins.map((share) => (recorded ? 100 * share : null)) };
  });
}
