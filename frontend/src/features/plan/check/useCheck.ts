import { useEffect, useRef, useState } from "react";
import { ApiError, RETRY_MS, request } from "../../../api/http";
import type { CheckedPlan } from "../../../api/types";
import type { Draft } from "../document/draft";

interface Answer {
  text?: string;
  /** The last text that could be planned gave this. */
  plan?: CheckedPlan;
  lineage?: number;
  error?: unknown;
}

/** Plans and checks the draft. One request runs at a time, and the next takes the newest text. */
export function useCheck({ text, lineage }: Draft) {
  const [answer, setAnswer] = useState<Answer>({});
  const busy = useRef(false);
  useEffect(() => {
    if (busy.current) return;
    function ask() {
      busy.current = true;
      request<CheckedPlan>("POST", "/plan", { text })
        .then(
          (plan) => ({ plan, lineage, error: undefined }),
          (error: unknown) => ({ error }),
        )
        .then((result) => {
          busy.current = false;
          setAnswer((last) => ({ ...last, ...result, text }));
        });
    }
    if (answer.text !== text) return ask();
    if (!(answer.error instanceof ApiError) || [413, 422].includes(answer.error.status)) return;
    const timer = setTimeout(ask, RETRY_MS);
    return () => clearTimeout(timer);
  }, [text, lineage, answer]);

  const pending = answer.text !== text;
  const error = pending ? undefined : answer.error;
  const fresh = !pending && !error;
  const problems = error instanceof ApiError ? error.problems : undefined;
  return { plan: answer.plan, framing: answer.lineage ?? 0, pending, error, problems, fresh };
}

export type Check = ReturnType<typeof useCheck>;
