import { memo } from "react";
import type { Marks } from "../../../api/types";
import { across, type Span } from "../../../plots/spans";
import { fixed, words } from "../../../ui/format";
import { type Spans, seek, select, stepName, useCursor } from "./timeline";

// More than this cannot be told apart; zooming in shows the rest.
const SLOTS = 300;
const URGENCY = { info: 0, warning: 1, critical: 2 };

interface Props {
  marks: Marks;
  view: Span;
}

/** What is in sight, keeping the last of those that would lie on one another. */
function placed<T>(items: readonly T[], view: Span, when: (item: T) => Span) {
  const slot = (time: number) => Math.round((SLOTS * (time - view[0])) / (view[1] - view[0]));
  const slots = new Map<string, { item: T; key: string; style: ReturnType<typeof across> }>();
  for (const item of items) {
    const [key, style] = [when(item).map(slot).join(), across(view, ...when(item))];
    if (style) slots.set(key, { item, key, style });
  }
  return [...slots.values()];
}

function inSight({ steps, gaps, events }: Marks, view: Span) {
  const urgentLast = events.toSorted((a, b) => URGENCY[a.level] - URGENCY[b.level]);
  return {
    steps: placed(steps, view, ({ start, end }) => [start, end]),
    gaps: placed(gaps, view, ({ start, end }) => [start, end]),
    events: placed(urgentLast, view, ({ t }) => [t, t]),
  };
}

export function CursorLine({ spans }: { spans: Spans }) {
  const style = across(spans.view, useCursor(spans.whole));
  return style && <div className="plot-marker" style={style} />;
}

export function SelectionShade({ spans: { view, selection } }: { spans: Spans }) {
  const style = selection && across(view, ...selection);
  return style && <div className="plot-selection" style={style} />;
}

/** Faint marks over a plot. */
export const PlotMarks = memo(function PlotMarks({ marks, view }: Props) {
  const { steps, gaps, events } = inSight(marks, view);
  return (
    <div className="plot-marks">
      {steps.map(({ key, style }) => (
        <i key={key} className="mark-boundary" style={style} />
      ))}
      {gaps.map(({ key, style }) => (
        <i key={key} className="mark-gap" style={style} />
      ))}
      {events.map(
        ({ key, style, item }) =>
          item.level !== "info" && <i key={key} data-level={item.level} style={style} />,
      )}
    </div>
  );
});

/** Named marks above the plots. A step selects its span, and an event moves the cursor. */
export const LaneMarks = memo(function LaneMarks({ marks, view }: Props) {
  const { steps, gaps, events } = inSight(marks, view);
  return (
    <>
      {steps.map(({ key, style, item }) => (
        <button
          key={key}
          type="button"
          className="mark-step"
          style={style}
          title={stepName(item)}
          onClick={() => select([item.start, item.end])}
        >
          {stepName(item)}
        </button>
      ))}
      {gaps.map(({ key, style, item }) => (
        <i
          key={key}
          className="mark-gap"
          style={style}
          title={`No data for ${fixed(item.end - item.start, 2)} s`}
        />
      ))}
      {events.map(({ key, style, item }) => (
        <button
          key={key}
          type="button"
          className="mark-event"
          data-kind={item.kind}
          data-level={item.level}
          style={{ left: style?.left }}
          title={`${words(item.kind)} at ${fixed(item.t, 2)} s: ${item.message}`}
          onClick={() => seek(item.t)}
        />
      ))}
    </>
  );
});
