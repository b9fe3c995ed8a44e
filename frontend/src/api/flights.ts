import { ERROR_CHANNELS } from "../plots/channels";
import { url } from "./http";

export function trackPath(flightId: string): string {
  return url`/flights/${flightId}/track?points=2000`;
}

export function errorSeriesPath(flightId: string, startS?: number): string {
  const path = url`/flights/${flightId}/series?channels=${ERROR_CHANNELS.join()}&buckets=300`;
  return startS === undefined ? path : `${path}&start=${startS}`;
}
