import { duplicate, remove, reorder } from "./document/actions";
import { history, redo, undo } from "./document/draft";
import { importFile, save } from "./library/files";
import { handleMode, notice, selection } from "./state";

const shift = (by: number) => () => reorder(selection.get(), Number(selection.get().at(-1)) + by);

const ANYWHERE: Record<string, () => void> = {
  "mod+z": undo,
  "mod+shift+z": redo,
  "mod+y": redo,
  "mod+s": () => {
    // Leaving a field commits what was typed in it.
    document.querySelector<HTMLElement>("[data-typing=true]")?.blur();
    void save(history.get().present?.origin);
  },
};
const OUTSIDE_FIELDS: Record<string, () => void> = {
  "mod+d": () => duplicate(selection.get()),
  delete: () => remove(selection.get()),
  "alt+arrowup": shift(-1),
  "alt+arrowdown": shift(1),
  m: () => handleMode.set("translate"),
  t: () => handleMode.set("rotate"),
  s: () => handleMode.set("scale"),
};

function onKey(event: KeyboardEvent): void {
  const { target, ctrlKey, metaKey, altKey, shiftKey, key } = event;
  if (!(target instanceof Element) || target.closest("[role=dialog], [role=menu]")) return;
  const name = [
    (ctrlKey || metaKey) && "mod",
    altKey && "alt",
    shiftKey && "shift",
    key.toLowerCase(),
  ]
    .filter(Boolean)
    .join("+");
  if (target.matches("[data-typing=true]") && name !== "mod+s") return;
  const inField = target.closest("input, textarea, select, [contenteditable]");
  const action = ANYWHERE[name] ?? (inField ? undefined : OUTSIDE_FIELDS[name]);
  if (action) event.preventDefault();
  action?.();
}

function onDrop(event: DragEvent): void {
  const [file, another] = event.dataTransfer?.files ?? [];
  if (!file) return;
  event.preventDefault();
  event.stopPropagation();
  if (another) notice.set({ kind: "error", text: "Drop one file at a time." });
  else void importFile(file);
}

/** Takes shortcuts and dropped files until the returned function is called. */
export function listen(): () => void {
  const listening = new AbortController();
  const options = { signal: listening.signal, capture: true };
  addEventListener("keydown", onKey, options);
  addEventListener("dragover", (event) => event.preventDefault(), options);
  addEventListener("drop", onDrop, options);
  return () => listening.abort();
}
