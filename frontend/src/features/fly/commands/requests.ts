import { messageOf, request, url } from "../../../api/http";
import type { CommandName, CommandResult, Vehicle } from "../../../api/types";
import { words } from "../../../ui/format";
import { createStore } from "../../../ui/store";
import { useAccount } from "../../settings/session";
import { type Standing, standingOf } from "./authority";

/** Why the last request to a vehicle failed. It shows in every view. */
export const failure = createStore<{ vehicleId: string; text: string } | undefined>(undefined);

export function useStanding(vehicle: Vehicle | undefined): Standing {
  return standingOf(useAccount(), vehicle?.commander ?? null);
}

/** Sends once, and never again by itself. Returns whether the request was accepted. */
export async function ask(
  vehicleId: string,
  what: string,
  method: string,
  resource: string,
  body?: unknown,
): Promise<boolean> {
  failure.set(undefined);
  try {
    const path = `${url`/vehicles/${vehicleId}`}/${resource}`;
    const result = await request<Partial<CommandResult> | undefined>(method, path, body);
    if (result?.accepted !== false) return true;
    failure.set({ vehicleId, text: `${what} refused: ${result.reason}` });
  } catch (error) {
    failure.set({ vehicleId, text: `${what} was not confirmed: ${messageOf(error)}` });
  }
  return false;
}

export function sendCommand(vehicleId: string, command: CommandName, missionHash?: string) {
  const body = { command, mission_hash: command === "start" ? missionHash : undefined };
  return ask(vehicleId, words(command), "POST", "commands", body);
}
