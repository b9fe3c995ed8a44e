import { url } from "../../api/http";
import { createStore } from "../../ui/store";

/** The list's filters, which the way back to it keeps. */
export const listQuery = createStore("");

export function listPath(): string {
  return listQuery.get() ? `/archive?${listQuery.get()}` : "/archive";
}

export function comparePath(flights: readonly string[], rehearsal?: string): string {
  const path = url`/archive/compare?flights=${flights.join()}`;
  return rehearsal ? path + url`&rehearsals=${rehearsal}` : path;
}

export function objectPath(id: string): string {
  return url`/archive/object?id=${id}`;
}
