import { COMMANDS } from "../../../api/tables.gen";
import type { Session, Vehicle } from "../../../api/types";

/** What this sign-in is to a vehicle. With `free`, its first command takes command. */
export type Standing = "viewer" | "mine" | "free" | "taken";

export function standingOf(
  me: Pick<Session, "role" | "holder">,
  commander: Vehicle["commander"],
): Standing {
  if (me.role !== "operator" && me.role !== "admin") return "viewer";
  if (!commander) return "free";
  return commander.holder === me.holder ? "mine" : "taken";
}

const ANY_OPERATOR = Object.entries(COMMANDS).flatMap(([name, rule]) =>
  rule.anyOperator ? [name] : [],
);

/** Only greys controls out: the server decides. */
export function permits(standing: Standing, action: string): boolean {
  return standing === "taken" ? ANY_OPERATOR.includes(action) : standing !== "viewer";
}
