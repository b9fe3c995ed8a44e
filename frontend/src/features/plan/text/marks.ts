import type { CheckedPlan, Problem } from "../../../api/types";

export interface Mark {
  line: number;
  severity: "error" | "warning" | "info";
  message: string;
}

export function marksOf(plan: CheckedPlan | undefined, problems: Problem[] = []): Mark[] {
  const mark = (severity: Mark["severity"], line: number | null, ...parts: (string | null)[]) => ({
    severity,
    line: line ?? 1,
    message: parts.filter(Boolean).join("\n"),
  });
  return [
    ...problems.map((p) => mark("error", p.line, p.message, p.suggestion)),
    ...(plan?.notes ?? []).map((p) => mark("info", p.line, p.message, p.suggestion)),
    ...(plan?.check.findings ?? []).map((f) => mark(f.severity, f.line, f.message, f.fix)),
  ];
}
