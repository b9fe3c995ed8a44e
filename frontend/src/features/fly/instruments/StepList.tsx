import { useEffect, useRef } from "react";
import type { PlanStep } from "../../../api/types";
import { fixed, seconds, words } from "../../../ui/format";
import { type ShownTask, TaskCard } from "../../tasks/TaskList";

// Room above the current step, for the result of the task before it.
const LEAD_PX = 130;

interface Props {
  steps: readonly PlanStep[];
  current: number | null | undefined;
  /** By step. */
  tasks?: ReadonlyMap<number, ShownTask>;
}

export function StepList({ steps, current, tasks }: Props) {
  const list = useRef<HTMLOListElement>(null);
  useEffect(() => {
    const row = list.current?.children[current ?? -1];
    // Only the panel scrolls: the page must not move under an operator's finger.
    if (row instanceof HTMLElement) {
      list.current?.parentElement?.scrollTo({ top: row.offsetTop - LEAD_PX });
    }
  }, [current]);

  return (
    <ol ref={list} className="steps">
      {steps.map(({ index, kind, start, end }) => {
        const task = tasks?.get(index);
        return (
          <li key={index} aria-current={index === current ? "step" : undefined}>
            <div className="step">
              <span className="muted">{index + 1}</span>
              <span>{words(kind)}</span>
              <span className="muted">
                {fixed(start, 1)} – {seconds(end)}
              </span>
            </div>
            {task && <TaskCard task={task} underStep />}
          </li>
        );
      })}
    </ol>
  );
}
