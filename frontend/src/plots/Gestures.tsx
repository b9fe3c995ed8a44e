import { type PointerEvent, useEffect, useEffectEvent, useRef, useState } from "react";
import { across, clamp, type Span } from "./spans";

const DRAG_PX = 5;

interface Props {
  view: Span;
  onSeek?: (time: number) => void;
  onSelect: (span: Span) => void;
  onZoom: (factor: number, about: number) => void;
}

/** Over a time axis: a click seeks, a drag selects, and Ctrl with the wheel or a pinch zooms. */
export function Gestures({ view, onSeek, onSelect, onZoom }: Props) {
  const area = useRef<HTMLDivElement>(null);
  const [drag, setDrag] = useState<{ fromPx: number; toPx: number }>();

  function timeAt(clientX: number): number {
    const { left = 0, width = 1 } = area.current?.getBoundingClientRect() ?? {};
    return clamp(view[0] + ((clientX - left) / width) * (view[1] - view[0]), view);
  }
  function between(a: number, b: number): Span {
    return [timeAt(Math.min(a, b)), timeAt(Math.max(a, b))];
  }
  function press({ button, clientX, currentTarget, pointerId }: PointerEvent): void {
    if (button !== 0) return;
    currentTarget.setPointerCapture(pointerId);
    setDrag({ fromPx: clientX, toPx: clientX });
  }
  function release({ clientX }: PointerEvent): void {
    if (!drag) return;
    if (Math.abs(clientX - drag.fromPx) < DRAG_PX) onSeek?.(timeAt(clientX));
    else onSelect(between(drag.fromPx, clientX));
    setDrag(undefined);
  }

  const wheel = useEffectEvent((event: WheelEvent) => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    onZoom(2 ** (clamp(event.deltaY, [-60, 60]) / 120), timeAt(event.clientX));
  });
  useEffect(() => {
    const listening = new AbortController();
    // React's own wheel listener is passive, and could not stop the page from zooming too.
    area.current?.addEventListener("wheel", wheel, { passive: false, signal: listening.signal });
    return () => listening.abort();
  }, []);

  return (
    <div
      ref={area}
      className="plot-gestures"
      onPointerDown={press}
      onPointerMove={({ clientX }) => drag && setDrag({ ...drag, toPx: clientX })}
      onPointerUp={release}
      onPointerCancel={() => setDrag(undefined)}
    >
      {drag && drag.fromPx !== drag.toPx && (
        <div className="plot-selection" style={across(view, ...between(drag.fromPx, drag.toPx))} />
      )}
    </div>
  );
}
