import { fleet, type LiveVehicle } from "../../../api/live";
import type { Alert } from "../../../api/types";
import { createStore } from "../../../ui/store";
import { isArmed } from "../status";

export type ShownAlert = Pick<Alert, "id" | "level" | "message" | "at"> & { vehicleId: string };

export const URGENCY = { info: 0, warning: 1, critical: 2 } as const;
const UNHEARD_AFTER_S = 2;

/** Of every vehicle: the most urgent first, then the newest. */
export const alerts = createStore<ShownAlert[]>([]);

/** The one alert that the server cannot raise, by vehicle: that this page does not hear it. */
const own = new Map<string, ShownAlert>();
const unheard = new Set<string>();

function noticeSilence(vehicle: LiveVehicle): void {
  const { id, connected, silentS } = vehicle;
  if (!(connected && isArmed(vehicle) && silentS > UNHEARD_AFTER_S)) {
    unheard.delete(id);
  } else if (!unheard.has(id)) {
    unheard.add(id);
    const at = new Date().toISOString();
    const message = "This page stopped hearing from the server.";
    own.set(id, { id: `${id} ${at}`, vehicleId: id, level: "critical", message, at });
  }
}

/** Whether this page raised it, so that acknowledging it needs no word to the server. */
export function isOwn({ id, vehicleId }: ShownAlert): boolean {
  return own.get(vehicleId)?.id === id;
}

export function dismissOwn({ vehicleId }: ShownAlert): void {
  own.delete(vehicleId);
}

fleet.subscribe(() => {
  const { vehicles } = fleet.get();
  vehicles.forEach(noticeSilence);
  const next = vehicles
    .flatMap(({ id, alerts }) => alerts.map((alert): ShownAlert => ({ ...alert, vehicleId: id })))
    .concat([...own.values()])
    .sort((a, b) => URGENCY[b.level] - URGENCY[a.level] || Date.parse(b.at) - Date.parse(a.at));
  const ids = (list: ShownAlert[]) => list.map(({ id }) => id).join();
  if (ids(next) !== ids(alerts.get())) alerts.set(next);
});
