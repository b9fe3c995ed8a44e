import type { Marks } from "../api/types";

/** Puts a break into every gap, so that no line suggests values that were never recorded. */
export function broken(
  t: readonly number[],
  values: readonly (number | null)[],
  gaps: Marks["gaps"],
) {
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
