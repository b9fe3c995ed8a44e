import { Badge, Button } from "@radix-ui/themes";
import { useState } from "react";
import { messageOf, request } from "../../../api/http";
import type { FindingView, Problem, Stretch } from "../../../api/types";
import { seconds, words } from "../../../ui/format";
import { Panel } from "../../../ui/Panel";
import { Prose } from "../../../ui/Prose";
import { useAccount } from "../../settings/session";
import { edit } from "../document/actions";
import { currentText } from "../document/draft";
import { ProblemList } from "../ProblemList";
import { attempt, cursor, notice, selection, tab, wantedLine } from "../state";
import type { Check } from "./useCheck";

function Verdict({ check: { plan, pending, fresh } }: { check: Check }) {
  if (pending) return <Badge color="gray">Checking…</Badge>;
  if (!fresh || !plan) return <Badge color="red">Not checked</Badge>;
  if (!plan.check.ok) return <Badge color="red">Cannot fly</Badge>;
  return plan.check.findings.length ? (
    <Badge color="amber">Passes with warnings</Badge>
  ) : (
    <Badge color="green">Passes</Badge>
  );
}

function showLine(line: number | null | undefined): void {
  if (line && tab.get() === "text") wantedLine.set({ line });
}

function showFinding({ t, step, line }: FindingView): void {
  selection.set(["steps", step]);
  cursor.set(t);
  showLine(line);
}

function showProblem({ line }: Problem): void {
  tab.set("text");
  showLine(line);
}

async function stretch(): Promise<void> {
  const text = currentText();
  const { edits } = await request<Stretch>("POST", "/stretch", { text });
  if (text !== currentText()) throw new Error("The mission changed meanwhile. Stretch it again.");
  if (edits.length) edit(edits);
  else notice.set({ kind: "warning", text: "More time would not help any step." });
}

export function CheckPanel({ check }: { check: Check }) {
  const { plan, fresh, error, problems } = check;
  const [stretching, setStretching] = useState(false);
  const { canOperate } = useAccount();
  const findings = error ? [] : (plan?.check.findings ?? []);
  async function run() {
    setStretching(true);
    await attempt(stretch);
    setStretching(false);
  }
  return (
    <Panel
      title="Pre-flight check"
      terms={["Servo rate", "Cable winding", "Clearance"]}
      className="check"
      aside={
        <output>
          <Verdict check={check} />
        </output>
      }
    >
      {problems?.length ? (
        <ProblemList problems={problems} kind="error" onPick={showProblem} />
      ) : (
        error !== undefined && <p className="inset">{messageOf(error)}</p>
      )}
      {findings.some(({ code }) => code === "thrust" || code === "servo_rate") && (
        <div className="inset stack">
          <Button
            size="1"
            variant="soft"
            disabled={!fresh || !canOperate}
            loading={stretching}
            onClick={run}
          >
            Stretch durations
          </Button>
        </div>
      )}
      <ul className="problems" data-outdated={!fresh}>
        {findings.map((finding) => (
          <li key={finding.code + finding.t + finding.message} data-severity={finding.severity}>
            <button type="button" onClick={() => showFinding(finding)}>
              <b>
                {words(finding.code)} {finding.severity} · step {finding.step + 1} ·{" "}
                {seconds(finding.t)}
              </b>
              <span>
                <Prose text={finding.message} />
              </span>
              <span className="muted">
                <Prose text={finding.fix} />
              </span>
            </button>
          </li>
        ))}
      </ul>
      {fresh && plan && <ProblemList problems={plan.notes} kind="note" onPick={showProblem} />}
      {!error && findings.length === 0 && (
        <p className="inset muted">
          {fresh
            ? "Thrust, servos, cables, clearance and battery stay within their limits."
            : "Waiting for the check."}
        </p>
      )}
    </Panel>
  );
}
