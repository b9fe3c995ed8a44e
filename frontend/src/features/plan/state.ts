/** What the parts of the editor share, apart from the draft. */
import { messageOf } from "../../api/http";
import { createStore } from "../../ui/store";
import type { Path } from "./document/tree";

export type HandleMode = "translate" | "rotate" | "scale";

/** The part of the mission in the form and under the handles. Empty is the mission itself. */
export const selection = createStore<Path>([]);
export const handleMode = createStore<HandleMode>("translate");
export const tab = createStore<"form" | "text" | "rehearsal">("form");
/** The moment on the timeline, in seconds. */
export const cursor = createStore(0);
/** A line for the text view to go to, from 1. */
export const wantedLine = createStore<{ line: number } | undefined>(undefined);
export const notice = createStore<
  { kind: "error" | "warning" | "info"; text: string; details?: string[] } | undefined
>(undefined);

/** Runs something that asks the server, and shows its failure. */
export async function attempt(action: () => Promise<unknown>): Promise<void> {
  await action().catch((error) => notice.set({ kind: "error", text: messageOf(error) }));
}
