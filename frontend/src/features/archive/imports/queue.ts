/** Logs on their way in. They go one at a time, and carry on whichever view is open. */
import { refreshFlights } from "../../../api/flights";
import { get, isOutage, messageOf, upload, url } from "../../../api/http";
import type { ImportJob, ImportLimits } from "../../../api/types";
import { createStore } from "../../../ui/store";

const POLL_MS = 300;

export interface Import extends Partial<Omit<ImportJob, "state">> {
  key: number;
  filename: string;
  state: "waiting" | "uploading" | ImportJob["state"];
  cancel: AbortController;
}

export const imports = createStore<readonly Import[]>([]);
let line = Promise.resolve();
let count = 0;

export function unsent({ state }: Import): boolean {
  return state === "waiting" || state === "uploading";
}

function gigabytes(bytes: number): string {
  return `${Number((bytes / 1e9).toFixed(2))} GB`;
}

async function send(file: File, { key, cancel: { signal } }: Import): Promise<void> {
  const update = (changes: Partial<Import>) =>
    imports.set(imports.get().map((item) => (item.key === key ? { ...item, ...changes } : item)));
  try {
    // A browser shows a refusal in mid-upload as a broken connection, so the limit is asked first.
    const { max_bytes } = await get<ImportLimits>("/imports/limits");
    if (file.size > max_bytes) {
      throw new Error(`At ${gigabytes(file.size)} it is over the ${gigabytes(max_bytes)} limit.`);
    }
    signal.throwIfAborted();
    const report = (progress: number) => update({ state: "uploading", progress });
    report(0);
    let job = await upload<ImportJob>(url`/imports?filename=${file.name}`, file, report, signal);
    while (job.state === "queued" || job.state === "running") {
      update(job);
      await new Promise((wake) => setTimeout(wake, POLL_MS));
      job = await get<ImportJob>(url`/imports/${job.id}`).catch((error) => {
        // The server reads on while the link to it is down.
        if (isOutage(error)) return job;
        throw error;
      });
    }
    update(job);
    refreshFlights();
  } catch (error) {
    update({ state: "failed", error: messageOf(error) });
  }
}

export function importLogs(files: Iterable<File>): void {
  for (const file of files) {
    const cancel = new AbortController();
    const item: Import = { key: count++, filename: file.name, state: "waiting", cancel };
    imports.set([...imports.get(), item]);
    line = line.then(() => send(file, item));
  }
}

/** Also stops an upload that has not ended. */
export function dismiss({ key, cancel }: Import): void {
  cancel.abort();
  imports.set(imports.get().filter((item) => item.key !== key));
}

addEventListener("beforeunload", (event) => {
  if (imports.get().some(unsent)) event.preventDefault();
});
