import useSWR from "swr";
import { url } from "../api/http";
import type { LiveVehicle } from "../api/live";
import type { Solid } from "./types";

/** Asked for again each time the vehicle connects, since its agent may have a new truth file. */
export function useTrueScene({ id, simulated, connected }: LiveVehicle) {
  const path = simulated && connected ? url`/vehicles/${id}/true-scene` : null;
  return useSWR<Solid[] | null>(path, { keepPreviousData: true, dedupingInterval: 0 }).data;
}
