import type { Series } from "../api/types";

const MAX_BINS = 200;
const MIN_BIN_S = 0.25;

/** Times, then each channel's highest values followed by its lowest. */
export type Bands = [number[], ...(number | null)[][]];

/**
 * The range of each channel in bins of time. Noisy channels drawn as lines hide one another;
 * as translucent bands they all show, and a peak keeps its height.
 */
export function toBands(
  series: Series | undefined,
  names: readonly string[],
  factor: number,
): Bands {
  const times = series?.t ?? [];
  const span = (times.at(-1) ?? 0) - (times[0] ?? 0);
  // A power of two, so that the bins stand still while a live plot scrolls.
  const width = Math.max(MIN_BIN_S, 2 ** Math.ceil(Math.log2(span / MAX_BINS)));
  const bins = times.map((t) => Math.floor(t / width));
  const firstRows = [...bins.keys()].filter((row) => bins[row] !== bins[row - 1]);
  const spans = firstRows.map((row, i) => [row, firstRows[i + 1] ?? times.length] as const);

  const edges = names.flatMap((name) => {
    const values = series?.channels[name] ?? [];
    const groups = spans.map((rows) => values.slice(...rows).filter((value) => value !== null));
    return [Math.max, Math.min].map((pick) =>
      groups.map((group) => (group.length ? factor * pick(...group) : null)),
    );
  });
  return [spans.map(([from, to]) => ((times[from] ?? 0) + (times[to - 1] ?? 0)) / 2), ...edges];
}
