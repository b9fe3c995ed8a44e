import type { Problem } from "../../api/types";
import { Prose } from "../../ui/Prose";

interface Props {
  problems: readonly Problem[];
  kind: "error" | "note";
  onPick?: (problem: Problem) => void;
}

function place({ line, path }: Problem): string {
  const field = path.map((key) => (typeof key === "number" ? `[${key}]` : `.${key}`)).join("");
  return [line && `Line ${line}`, field.replace(/^\./, "")].filter(Boolean).join(" · ");
}

export function ProblemList({ problems, kind, onPick }: Props) {
  return (
    <ul className="problems" data-kind={kind}>
      {problems.map((problem) => (
        <li key={place(problem) + problem.message}>
          <button type="button" onClick={() => onPick?.(problem)}>
            <b>{place(problem)}</b>
            <span>
              <Prose text={problem.message} />
            </span>
            {problem.suggestion && (
              <span className="muted">
                <Prose text={problem.suggestion} />
              </span>
            )}
          </button>
        </li>
      ))}
    </ul>
  );
}
