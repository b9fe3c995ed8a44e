/** What an operator changes in the archive. */
import { mutate } from "swr";
import { refreshFlights } from "../../api/flights";
import { messageOf, request, url } from "../../api/http";
import type { Flight, FlightLabels, FlightListing } from "../../api/types";
import { counted } from "../../ui/format";
import { createStore } from "../../ui/store";

export const message = createStore<
  { text: string; failed?: boolean; undo?: () => void } | undefined
>(undefined);

/** Tells the operator of a failure, and answers whether it went well. */
export async function attempt(what: string, action: () => Promise<unknown>): Promise<boolean> {
  try {
    await action();
    return true;
  } catch (error) {
    message.set({ text: `Could not ${what}: ${messageOf(error)}`, failed: true });
    return false;
  }
}

async function change(method: string, id: string, tail = "", body?: FlightLabels): Promise<void> {
  const path = url`/flights/${id}`;
  const { tags, notes, deleted_at } = await request<FlightListing>(method, path + tail, body);
  await mutate<Flight>(path, (flight) => flight && { ...flight, tags, notes, deleted_at }, false);
}

async function changeAll(what: string, ids: readonly string[], method: string, tail?: string) {
  const done = await attempt(what, () => Promise.all(ids.map((id) => change(method, id, tail))));
  refreshFlights();
  return done;
}

let labelling = Promise.resolve(true);

/** One at a time, so that an older text cannot overtake a newer one. */
export function label(id: string, labels: FlightLabels): Promise<boolean> {
  labelling = labelling.then(() =>
    attempt("save", () => change("PATCH", id, "", labels).then(refreshFlights)),
  );
  return labelling;
}

export async function restore(ids: readonly string[]): Promise<void> {
  if (await changeAll("restore", ids, "POST", "/restore")) message.set(undefined);
}

export async function remove(ids: readonly string[]): Promise<void> {
  if (!(await changeAll("delete", ids, "DELETE"))) return;
  message.set({ text: `Deleted ${counted(ids.length, "flight")}.`, undo: () => restore(ids) });
}
