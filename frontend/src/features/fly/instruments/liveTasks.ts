import type { PlanView, TaskResult } from "../../../api/types";
import type { ShownTask } from "../../tasks/TaskList";

/** By step: the task's result if it has ended, and otherwise what the plan asks of it. */
export function liveTasks(
  planned: PlanView["tasks"] | undefined,
  ended: readonly TaskResult[],
  current: number | null | undefined,
): Map<number, ShownTask> {
  const open = (planned ?? []).map((task): ShownTask => {
    if (current == null || task.step > current) return { ...task, result: "waiting" };
    if (task.step === current) return { ...task, result: "under_way" };
    // An older agent flies its tasks and reports nothing.
    return { ...task, result: "unverified", message: "The vehicle has reported no result." };
  });
  return new Map([...open, ...ended].map((task) => [task.step, task]));
}
