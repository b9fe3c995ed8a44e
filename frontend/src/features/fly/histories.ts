import { errorSeriesPath, trackPath } from "../../api/flights";
import { get } from "../../api/http";
import type { FrameListener } from "../../api/live";
import type { FlightTrack, Series } from "../../api/types";
import { FlightHistory, PLOT_WINDOW_S } from "./history";

// The server's record runs a little behind the live frames; by then it has caught up.
const BACKFILL_DELAY_MS = 600;

/** The watched vehicle's current or last flight. It is kept up whichever view is open. */
export const histories = new Map<string, FlightHistory>();

async function backfill(history: FlightHistory, nowS: number | undefined): Promise<void> {
  const startS = nowS === undefined ? undefined : nowS - PLOT_WINDOW_S;
  const [track, series] = await Promise.all([
    get<FlightTrack>(trackPath(history.flightId)),
    get<Series>(errorSeriesPath(history.flightId, startS)),
  ]);
  history.backfill(track, series);
}

export const recordFrame: FrameListener = ({ id, telemetry, connected }, resumed) => {
  if (!telemetry?.flight_id) {
    histories.clear();
    return;
  }
  let history = histories.get(id);
  if (history?.flightId !== telemetry.flight_id || (resumed && connected)) {
    const fresh = new FlightHistory(telemetry.flight_id);
    const nowS = telemetry.recording ? (telemetry.t ?? undefined) : undefined;
    // Should this fail, the trail and plots merely start at the present.
    if (resumed) setTimeout(() => backfill(fresh, nowS).catch(() => undefined), BACKFILL_DELAY_MS);
    histories.clear();
    histories.set(id, fresh);
    history = fresh;
  }
  if (telemetry.recording) history.add(telemetry);
};
