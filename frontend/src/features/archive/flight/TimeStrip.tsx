import { ChevronLeftIcon, ChevronRightIcon, ZoomInIcon, ZoomOutIcon } from "@radix-ui/react-icons";
import { Button } from "@radix-ui/themes";
import type { ReactNode } from "react";
import type { Marks } from "../../../api/types";
import { fitted } from "../../../plots/spans";
import { IconAction, QUIET } from "../../../ui/buttons";
import { CursorLine, LaneMarks, SelectionShade } from "./MarkLayers";
import { type Spans, select, useCursor } from "./timeline";

function ZoomButtons({ spans: { whole, view, show, zoomBy } }: { spans: Spans }) {
  const time = useCursor(whole);
  const [from, to] = view;
  const about = from < time && time < to ? time : (from + to) / 2;
  const pan = (by: number) => () => show(fitted(from + by * (to - from), to - from, whole));
  const buttons = [
    ["Earlier", <ChevronLeftIcon key="" />, pan(-0.5), from <= whole[0]],
    ["Zoom out", <ZoomOutIcon key="" />, () => zoomBy(2, about), view === whole],
    ["Zoom in", <ZoomInIcon key="" />, () => zoomBy(0.5, about), false],
    ["Later", <ChevronRightIcon key="" />, pan(0.5), to >= whole[1]],
  ] as const;
  return buttons.map(([name, icon, act, disabled]) => (
    <IconAction key={name} size="1" label={name} disabled={disabled} onClick={act}>
      {icon}
    </IconAction>
  ));
}

interface Props {
  marks: Marks;
  spans: Spans;
  /** Tools at the far end. */
  children: ReactNode;
}

/** The zoom's controls, and the marks on the same axis as the plots under it. */
export function TimeStrip({ marks, spans, children }: Props) {
  const { whole, view, selection, show } = spans;
  const present = {
    command: marks.events.some(({ kind }) => kind === "command" || kind === "setting"),
    alert: marks.events.some(({ kind }) => kind === "alert" || kind === "link"),
    gap: marks.gaps.length > 0,
  };
  const kinds = Object.entries(present).flatMap(([kind, shown]) => (shown ? [kind] : []));
  return (
    <section className="panel time-strip" aria-label="Time axis">
      <div className="panel-tools">
        <ZoomButtons spans={spans} />
        {view !== whole && (
          <Button size="1" {...QUIET} onClick={() => show(whole)}>
            Show all
          </Button>
        )}
        {selection ? (
          <>
            <Button size="1" variant="soft" onClick={() => show(selection)}>
              Zoom to span
            </Button>
            <Button size="1" {...QUIET} onClick={() => select(undefined)}>
              Clear span
            </Button>
          </>
        ) : (
          <span className="muted">Drag across a plot to select a span</span>
        )}
        <ul className="legend mark-key">
          {kinds.map((kind) => (
            <li key={kind}>
              <span className={kind === "gap" ? "mark-gap" : "mark-event"} data-kind={kind} />
              {kind}
            </li>
          ))}
        </ul>
        {children}
      </div>
      {marks.steps.length + kinds.length > 0 && (
        <div className="lane">
          <LaneMarks marks={marks} view={view} />
          <SelectionShade spans={spans} />
          <CursorLine spans={spans} />
        </div>
      )}
    </section>
  );
}
