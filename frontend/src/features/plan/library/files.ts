/** Missions into and out of the draft. */
import { ApiError, messageOf, request, url } from "../../../api/http";
import type { Converted, MissionDocument } from "../../../api/types";
import { createStore } from "../../../ui/store";
import { history, markSaved, type Origin, open } from "../document/draft";
import { attempt, cursor, notice, selection } from "../state";

const MAX_FILE_BYTES = 10 * 2 ** 20;

/** The library's newer copy, after it refused a save. */
export const conflict = createStore<MissionDocument | undefined>(undefined);
export const ambiguous = createStore<{ file: File; names: string[] } | undefined>(undefined);
let saving = false;

export function originOf({ id, version, text, read_only }: MissionDocument): Origin | undefined {
  return read_only ? undefined : { id, version, text };
}

export function begin(text: string, origin?: Origin): void {
  open(text, origin);
  selection.set([]);
  cursor.set(0);
  notice.set(undefined);
}

/** Saves as the version after `base`, or without one as a new mission. */
export async function save(base: Origin | undefined): Promise<void> {
  const { present } = history.get();
  if (!present || saving) return;
  const { text, lineage } = present;
  saving = true;
  await attempt(async () => {
    try {
      const saved = await (base
        ? request<MissionDocument>("PUT", url`/missions/${base.id}`, {
            text,
            base_version: base.version,
          })
        : request<MissionDocument>("POST", "/missions", { text }));
      markSaved(lineage, { id: saved.id, version: saved.version, text });
    } catch (error) {
      if (!(error instanceof ApiError && error.refusal.newer)) throw error;
      conflict.set(error.refusal.newer);
    }
  });
  saving = false;
}

export async function importFile(file: File, name?: string): Promise<void> {
  try {
    if (file.size > MAX_FILE_BYTES) throw new Error("It is over the 10 MB limit.");
    const path =
      url`/convert?filename=${file.name}` + (name === undefined ? "" : url`&name=${name}`);
    const { text, names, notes } = await request<Converted>("POST", path, file);
    if (text === null) return ambiguous.set({ file, names });
    begin(text);
    if (notes.length)
      notice.set({
        kind: "warning",
        text: `Opened ${file.name}, with these notes:`,
        details: notes,
      });
  } catch (error) {
    notice.set({ kind: "error", text: `Could not open ${file.name}. ${messageOf(error)}` });
  }
}

export function download(name: string, text: string): void {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([text], { type: "application/yaml" }));
  link.download = `${name}.yaml`;
  link.click();
  URL.revokeObjectURL(link.href);
}
