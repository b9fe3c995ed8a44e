import { Badge } from "@radix-ui/themes";
import type { ComparedRun, Summary } from "../api/types";
import { words } from "./format";

const OUTCOME_COLORS = { completed: "green", aborted: "amber", crashed: "red" } as const;

export function OutcomeBadge({ outcome }: { outcome: Summary["outcome"] }) {
  if (!outcome) return <Badge color="gray">Unknown</Badge>;
  return <Badge color={OUTCOME_COLORS[outcome]}>{words(outcome)}</Badge>;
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
