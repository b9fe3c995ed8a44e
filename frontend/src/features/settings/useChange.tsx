import { useState } from "react";
import { messageOf } from "../../api/http";
import { Notice } from "../../ui/Notice";

/** Runs a change, and keeps its refusal to show. */
export function useChange(after?: () => unknown) {
  const [error, setError] = useState("");
  async function run(change: () => Promise<unknown>): Promise<void> {
    try {
      await change();
      setError("");
    } catch (refusal) {
      setError(messageOf(refusal));
    }
    after?.();
  }
  return { run, refusal: error && <Notice kind="error">{error}</Notice> };
}
