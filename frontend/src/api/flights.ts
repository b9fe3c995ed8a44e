import { mutate } from "swr";
import { ERROR_CHANNELS } from "../plots/channels";
import { url } from "./http";

export function trackPath(flightId: string): string {
  return url`/flights/${flightId}/track?points=2000`;
}

export function errorSeriesPath(flightId: string, startS?: number): string {
  const path = url`/flights/${flightId}/series?channels=${ERROR_CHANNELS.join()}&buckets=300`;
  return startS === undefined ? path : `${path}&start=${startS}`;
}

/** Reloads whatever lists or counts flights. */
export function refreshFlights(): void {
  void mutate(
    (key) =>
      typeof key === "string" && /^\/(flights(\/facets|\/history)?|objects|tasks)(\?|$)/.test(key),
  );
}
