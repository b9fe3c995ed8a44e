/** From and to, in seconds. */
export type Span = readonly [number, number];

const MIN_WIDTH_S = 0.02;

export function clamp(time: number, [from, to]: Span): number {
  return Math.min(to, Math.max(from, time));
}

export function spanText(span: Span | undefined): string | undefined {
  return span?.map((time) => Number(time.toFixed(4))).join();
}

/** The part of a span from the address that lies within `whole`, if any does. */
export function parseSpan(text: string, whole: Span): Span | undefined {
  const [from = Number.NaN, to = Number.NaN] = text
    .split(",")
    .map((part) => clamp(Number.parseFloat(part), whole));
  return from < to ? [from, to] : undefined;
}

/** A span of the given width from `start`, moved as far as it must be to stay within `whole`. */
export function fitted(start: number, width: number, whole: Span): Span {
  const kept = Math.max(width, MIN_WIDTH_S);
  if (kept >= whole[1] - whole[0]) return whole;
  const from = clamp(start, [whole[0], whole[1] - kept]);
  return [from, from + kept];
}

/** `about` keeps its place on the screen. */
export function zoomed([from, to]: Span, factor: number, about: number, whole: Span): Span {
  const scale = Math.max(factor, MIN_WIDTH_S / (to - from));
  return fitted(about - (about - from) * scale, (to - from) * scale, whole);
}

/** Where a stretch of time lies across a view, as CSS. Undefined when it is out of sight. */
export function across(view: Span, from: number, to = from) {
  if (to < view[0] || from > view[1]) return undefined;
  const percent = (time: number) => (100 * (clamp(time, view) - view[0])) / (view[1] - view[0]);
  return { left: `${percent(from)}%`, width: `${percent(to) - percent(from)}%` };
}
