import { memo, useMemo } from "react";

// Laying out a file near the size limit would freeze the page, flight controls included.
const MAX_LINES = 2000;
const MAX_LINE_LENGTH = 2000;

interface Props {
  text: string;
  /** The line to highlight and scroll to, from 1. */
  markedLine?: number | null;
}

function reveal(line: HTMLElement | null): void {
  line?.scrollIntoView({ block: "nearest" });
}

export const SourceText = memo(function SourceText({ text, markedLine }: Props) {
  const lines = useMemo(() => text.trimEnd().split(/\r\n|\r|\n/), [text]);
  const first = Math.max(0, (markedLine ?? 0) - MAX_LINES + 50);
  const shown = lines.slice(first, first + MAX_LINES).map((line, i) => ({
    number: first + i + 1,
    line: line.length > MAX_LINE_LENGTH ? `${line.slice(0, MAX_LINE_LENGTH)} …` : line,
  }));
  return (
    <>
      <ol className="source" data-testid="source">
        {shown.map(({ number, line }) => (
          <li
            key={number}
            data-line={number}
            data-marked={number === markedLine}
            ref={number === markedLine ? reveal : undefined}
          >
            <span>{line}</span>
          </li>
        ))}
      </ol>
      {shown.length < lines.length && (
        <p className="inset muted">
          Showing {shown.length} of {lines.length} lines.
        </p>
      )}
    </>
  );
});
