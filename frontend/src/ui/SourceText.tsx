import { useEffect, useMemo, useRef } from "react";

const LINE_PX = 18;
// Laying out a file near the size limit would freeze the page, flight controls included.
const MAX_LINES = 5000;
const MAX_LINE_LENGTH = 2000;

interface Props {
  text: string;
  /** The line to highlight and scroll to, from 1. */
  markedLine?: number | null;
}

export function SourceText({ text, markedLine }: Props) {
  const mark = useRef<HTMLDivElement>(null);
  const lines = useMemo(() => text.trimEnd().split(/\r\n|\r|\n/), [text]);
  const first = Math.max(0, (markedLine ?? 0) - MAX_LINES + 50);
  const shown = useMemo(() => {
    const part = lines.slice(first, first + MAX_LINES);
    const clip = (line: string) =>
      line.length > MAX_LINE_LENGTH ? `${line.slice(0, MAX_LINE_LENGTH)} …` : line;
    return {
      count: part.length,
      numbers: part.map((_, i) => first + i + 1).join("\n"),
      text: part.map(clip).join("\n"),
    };
  }, [lines, first]);
  useEffect(() => {
    if (markedLine) mark.current?.scrollIntoView({ block: "nearest" });
  }, [markedLine]);
  return (
    <>
      <div className="source" style={{ lineHeight: `${LINE_PX}px` }}>
        {markedLine != null && (
          <div
            ref={mark}
            className="source-mark"
            style={{ top: (markedLine - first - 1) * LINE_PX, height: LINE_PX }}
          />
        )}
        <pre aria-hidden>{shown.numbers}</pre>
        <pre data-testid="source">{shown.text}</pre>
      </div>
      {shown.count < lines.length && (
        <p className="inset muted">
          Showing {shown.count} of {lines.length} lines.
        </p>
      )}
    </>
  );
}
