import { messageOf, request, url } from "../../../api/http";
import { frames } from "../../../api/live";
import type { CommandResult } from "../../../api/types";

/** One request at a time, and only the newest input waits. `report` gets each refusal, or "". */
export function jogSender(vehicleId: string, report: (refusal: string) => void) {
  let waiting: object | undefined;
  let busy = false;
  return async (shares: readonly number[]): Promise<void> => {
    // Stamped now, so that the vehicle drops it if it waits here or on the way.
    const seen_clock = frames.get().get(vehicleId)?.telemetry?.clock;
    waiting = { linear: shares.slice(0, 3), angular: shares.slice(3), seen_clock };
    if (busy) return;
    busy = true;
    while (waiting) {
      const sent = request<CommandResult>("POST", url`/vehicles/${vehicleId}/jog`, waiting);
      waiting = undefined;
      report(await sent.then(({ reason }) => reason ?? "", messageOf));
    }
    busy = false;
  };
}
