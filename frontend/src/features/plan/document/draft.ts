/** The mission being edited, with the one undo history of the forms, the handles and the text. */
import { createStore } from "../../../ui/store";

const KEY = "morphquad.plan.draft.v1";
const MAX_STEPS = 200;
const MAX_HISTORY_CHARACTERS = 30e6;
const MAX_STORED_HISTORY_CHARACTERS = 300e3;

/** The library's copy that a draft began from. */
export interface Origin {
  id: string;
  version: number;
  text: string;
}

export interface Draft {
  text: string;
  /** The same for all edits of one opened mission. */
  lineage: number;
  origin?: Origin;
}

interface History {
  past: Draft[];
  present?: Draft;
  future: Draft[];
}

function newest(drafts: Draft[], characters: number): Draft[] {
  let total = 0;
  const cut = drafts.findLastIndex(({ text }) => {
    total += text.length;
    return total > characters;
  });
  return drafts.slice(cut + 1).slice(-MAX_STEPS);
}

function restore(): History {
  try {
    // A tab takes up its own draft; a new tab, the one edited last.
    const stored: History = JSON.parse(
      sessionStorage.getItem(KEY) ?? localStorage.getItem(KEY) ?? "",
    );
    if (typeof stored.present?.text === "string") return { ...stored, future: [] };
  } catch {
    // Nothing is stored, or storage is forbidden.
  }
  return { past: [], future: [] };
}

export const history = createStore(restore());
/** False while the browser refuses to store the draft. */
export const kept = createStore(true);
let lastGesture: unknown;

history.subscribe(() => {
  const { past, present } = history.get();
  try {
    const stored = JSON.stringify({ past: newest(past, MAX_STORED_HISTORY_CHARACTERS), present });
    sessionStorage.setItem(KEY, stored);
    localStorage.setItem(KEY, stored);
    kept.set(true);
  } catch {
    kept.set(false);
  }
});

function push(next: Draft, gesture?: unknown): void {
  const { past, present } = history.get();
  const continues = gesture !== undefined && gesture === lastGesture;
  lastGesture = gesture;
  const earlier = present && !continues ? [...past, present] : past;
  history.set({ past: newest(earlier, MAX_HISTORY_CHARACTERS), present: next, future: [] });
}

export function currentText(): string {
  return history.get().present?.text ?? "";
}

/** Consecutive writes with the same `gesture`, such as a drag, are undone as one. */
export function write(text: string, gesture?: unknown): void {
  const { present } = history.get();
  if (present && text !== present.text) push({ ...present, text }, gesture);
}

/** Replaces the draft. Undo brings the old one back. */
export function open(text: string, origin?: Origin): void {
  push({ text: text.replace(/\r\n?/g, "\n"), origin, lineage: Math.random() });
}

/** Notes a save in every step of the draft, so that undoing does not look like a conflict. */
export function markSaved(lineage: number, origin: Origin): void {
  const mark = (draft: Draft) => (draft.lineage === lineage ? { ...draft, origin } : draft);
  const { past, present, future } = history.get();
  history.set({
    past: past.map(mark),
    present: present && mark(present),
    future: future.map(mark),
  });
}

export function undo(): void {
  const { past, present, future } = history.get();
  if (!present || past.length === 0) return;
  lastGesture = undefined;
  history.set({ past: past.slice(0, -1), present: past.at(-1), future: [present, ...future] });
}

export function redo(): void {
  const { past, present, future } = history.get();
  if (!present || future.length === 0) return;
  lastGesture = undefined;
  history.set({ past: [...past, present], present: future[0], future: future.slice(1) });
}
