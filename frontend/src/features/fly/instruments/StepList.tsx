import { useEffect, useRef } from "react";
import type { PlanStep } from "../../../api/types";
import { fixed, seconds, words } from "../../../ui/format";

interface Props {
  steps: readonly PlanStep[];
  current: number | null | undefined;
}

export function StepList({ steps, current }: Props) {
  const list = useRef<HTMLOListElement>(null);
  useEffect(() => {
    const row = list.current?.children[current ?? -1];
    // Only the panel scrolls: the page must not move under an operator's finger.
    if (row instanceof HTMLElement) {
      list.current?.parentElement?.scrollTo({ top: row.offsetTop - 4 * row.offsetHeight });
    }
  }, [current]);

  return (
    <ol ref={list} className="steps">
      {steps.map(({ index, kind, start, end }) => (
        <li key={index} aria-current={index === current ? "step" : undefined}>
          <div className="step">
            <span className="muted">{index + 1}</span>
            <span>{words(kind)}</span>
            <span className="muted">
              {fixed(start, 1)} – {seconds(end)}
            </span>
          </div>
        </li>
      ))}
    </ol>
  );
}
