/** The cursor, the zoom and the selection of a flight. They live in the address. */
import { useMemo } from "react";
import type { Marks } from "../../../api/types";
import { clamp, parseSpan, type Span, spanText, zoomed } from "../../../plots/spans";
import { setParameters, useParameter } from "../../../ui/address";
import { words } from "../../../ui/format";

export function seek(time: number): void {
  setParameters({ t: String(Number(time.toFixed(4))) });
}

/** The statistics follow a new selection. */
export function select(span: Span | undefined): void {
  setParameters({ span: spanText(span), stats: span && "span" });
}

/** At the end until it is moved, where the whole trail shows. */
export function useCursor(whole: Span): number {
  const time = Number.parseFloat(useParameter("t"));
  return Number.isFinite(time) ? clamp(time, whole) : whole[1];
}

export function useSpans({ start, end }: { start: number; end: number }) {
  const [zoom, span] = [useParameter("zoom"), useParameter("span")];
  return useMemo(() => {
    const whole: Span = [start, end > start ? end : start + 1];
    const view = parseSpan(zoom, whole) ?? whole;
    const show = (next: Span) => setParameters({ zoom: next === whole ? "" : spanText(next) });
    return {
      whole,
      view,
      selection: parseSpan(span, whole),
      show,
      zoomBy: (factor: number, about: number) => show(zoomed(view, factor, about, whole)),
    };
  }, [start, end, zoom, span]);
}

export type Spans = ReturnType<typeof useSpans>;

export function stepName({ index, kind }: Marks["steps"][number]): string {
  return kind ? `${index + 1} ${words(kind)}` : `Step ${index + 1}`;
}
