import useSWR from "swr";
import { url } from "./http";
import type { Rehearsal } from "./types";

const POLL_MS = 250;

export function underWay(run: Rehearsal | undefined): boolean {
  return run?.state === "queued" || run?.state === "running";
}

function pollMs(run: Rehearsal | undefined): number {
  return !run || underWay(run) ? POLL_MS : 0;
}

/** Follows a rehearsal until it has ended. */
export function useRehearsalRun(id: string | undefined) {
  return useSWR<Rehearsal>(id ? url`/rehearsals/${id}` : null, {
    refreshInterval: pollMs,
    dedupingInterval: 0,
  });
}
