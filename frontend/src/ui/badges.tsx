import { Badge } from "@radix-ui/themes";
import type { Summary } from "../api/types";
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
