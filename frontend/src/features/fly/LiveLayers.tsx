import { useMemo } from "react";
import { frames } from "../../api/live";
import { toRotors, toTrack } from "../../scene/fromApi";
import { ForceLayer, GhostLayer, TrackLayer, VehicleLayer } from "../../scene/layers";
import type { VehicleShape } from "../../scene/types";
import { useStore } from "../../ui/store";
import type { FlightHistory } from "./history";

interface Props {
  vehicleId: string;
  shape: VehicleShape;
  history: FlightHistory | undefined;
}

/** Follows every frame, while the rest of the view changes at reading pace. */
export function LiveLayers({ vehicleId, shape, history }: Props) {
  const telemetry = useStore(frames).get(vehicleId)?.telemetry;
  const drawn = useMemo(() => {
    if (!telemetry?.pose) return undefined;
    const rotors = toRotors(telemetry.alpha, telemetry.beta, telemetry.thrust_n);
    return { state: { ...telemetry.pose, rotors }, trail: toTrack(history?.trail() ?? []) };
  }, [telemetry, history]);
  if (!drawn) return null;
  return (
    <>
      <TrackLayer track={drawn.trail} kind="trail" />
      <VehicleLayer shape={shape} state={drawn.state} />
      <ForceLayer position={drawn.state.position} forceN={telemetry?.outside_force_n} />
      {telemetry?.recording && telemetry.reference && (
        <GhostLayer shape={shape} pose={telemetry.reference} />
      )}
    </>
  );
}
