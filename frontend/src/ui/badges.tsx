import { Badge } from "@radix-ui/themes";
import type { ComparedRun, Summary } from "../api/types";
import { counted, words } from "./format";

const OUTCOME_COLORS = { completed: "green", aborted: "amber", crashed: "red" } as const;

const TASK_COLORS = {
  done: "green",
  failed: "red",
  unverified: "amber",
  skipped: "gray",
  waiting: "gray",
  under_way: "blue",
} as const;
export type TaskState = keyof typeof TASK_COLORS;

/** Green only if every task was done too. It counts the tasks with the worst result. */
export function OutcomeBadge({ summary: { outcome, tasks = [] } }: { summary: Summary }) {
  if (!outcome) return <Badge color="gray">Unknown</Badge>;
  for (const result of ["failed", "unverified", "skipped"] as const) {
    const count = tasks.filter((task) => task.result === result).length;
    if (count === 0) continue;
    return (
      <Badge color={result === "failed" || outcome === "crashed" ? "red" : "amber"}>
        {words(outcome)}, {counted(count, "task")} {result}
      </Badge>
    );
  }
  return <Badge color={OUTCOME_COLORS[outcome]}>{words(outcome)}</Badge>;
}

export function TaskBadge({ state }: { state: TaskState }) {
  return (
    <Badge color={TASK_COLORS[state]} variant={state === "waiting" ? "outline" : "soft"}>
      {words(state)}
    </Badge>
  );
}

export function RealityBadge({ simulated }: { simulated: boolean }) {
  if (simulated) return <Badge color="violet">Simulated</Badge>;
  return (
    <Badge color="orange" variant="solid">
      Real aircraft
    </Badge>
  );
}

export function KindBadge({ kind }: { kind: ComparedRun["kind"] }) {
  if (kind === "imported") return <Badge color="cyan">Imported</Badge>;
  if (kind === "rehearsal") return <Badge color="gray">Rehearsal</Badge>;
  return <RealityBadge simulated={kind === "simulated"} />;
}
