import type { LiveVehicle } from "../../api/live";
import { fixed, words } from "../../ui/format";

/** As last heard: a vehicle that has fallen silent may still be flying. */
export function isArmed({ telemetry }: Pick<LiveVehicle, "telemetry">): boolean {
  return telemetry !== null && telemetry.phase !== "disarmed";
}

/** Whether the mission could still go on. Stopping a landing gives nothing up, and cannot wait. */
export function hasMissionLeft({ telemetry }: Pick<LiveVehicle, "telemetry">): boolean {
  if (!telemetry || telemetry.mission_complete) return false;
  return telemetry.allowed.includes("pause") || telemetry.phase === "paused";
}

export function phaseOf(vehicle: LiveVehicle): { text: string; tone: string } {
  const { stale, connected, silentS, telemetry } = vehicle;
  if (!stale) {
    return {
      text: words(telemetry?.phase ?? "starting"),
      tone: isArmed(vehicle) ? "good" : "idle",
    };
  }
  if (!connected && !isArmed(vehicle)) return { text: "Disconnected", tone: "bad" };
  return { text: silentS < 1 ? "No data" : `No data for ${fixed(silentS, 0)} s`, tone: "bad" };
}
