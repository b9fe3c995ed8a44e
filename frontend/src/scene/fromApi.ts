import { useMemo } from "react";
import { Quaternion } from "three";
import type { PlanView } from "../api/types";
import type { Pose, Rotor, Track, VehicleShape } from "./types";

type Numbers = readonly number[] | null | undefined;

export function toTrack(positions: readonly (readonly number[])[]): Track {
  const axis = (index: number) => positions.map((position) => position[index] ?? null);
  return { x: axis(0), y: axis(1), z: axis(2) };
}

export function toRotors(alpha: Numbers, beta: Numbers, thrust?: Numbers): Rotor[] {
  return (alpha ?? []).map((alphaRad, i) => ({
    alphaRad,
    betaRad: beta?.[i] ?? 0,
    thrustN: thrust?.[i] ?? 0,
  }));
}

/** The last sample at or before `time`, and how far `time` lies toward the next one. */
export function locate(times: readonly number[], time: number): { index: number; share: number } {
  const index = Math.max(
    0,
    times.findLastIndex((t) => t <= time),
  );
  const from = times[index] ?? time;
  const to = times[index + 1] ?? from;
  return { index, share: to > from ? Math.max(0, (time - from) / (to - from)) : 0 };
}

type Cursor = ReturnType<typeof locate>;

export function blend(rows: readonly Numbers[], { index, share }: Cursor): number[] | undefined {
  const next = rows[index + 1];
  return rows[index]?.map((value, i) => value + share * ((next?.[i] ?? value) - value));
}

/** Smooths playback between the server's samples. It is for drawing only. */
export function blendPose(
  positions: readonly Numbers[],
  quaternions: readonly Numbers[],
  cursor: Cursor,
): Pose | undefined {
  const position = blend(positions, cursor);
  const from = quaternions[cursor.index];
  if (!position || !from) return undefined;
  // Slerp treats all four components alike, so their order does not matter here.
  const to = new Quaternion().fromArray(quaternions[cursor.index + 1] ?? from);
  const quaternion = new Quaternion().fromArray(from).slerp(to, cursor.share).toArray();
  return { position, quaternion };
}

export function usePlanScene(plan: PlanView | null | undefined) {
  return useMemo(() => {
    if (!plan) return {};
    const shape: VehicleShape = {
      rotorPositions: plan.vehicle.rotor_positions,
      ductRadiusM: plan.vehicle.duct_radius_m,
      maxThrustN: plan.vehicle.max_thrust_n,
      solids: plan.vehicle.solids,
    };
    return { shape, solids: plan.scene, path: toTrack(plan.path.position), fence: plan.geofence };
  }, [plan]);
}
