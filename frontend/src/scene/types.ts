import type { SolidShape } from "../api/types";

/** World is east-north-up, the body forward-left-up; quaternions are w, x, y, z. */
export interface Pose {
  position: readonly number[];
  quaternion: readonly number[];
}

/** Half extents for a box; otherwise radius and half length along local z. */
export interface Solid extends Pose {
  shape: SolidShape;
  size: readonly number[];
  part: string;
  object_id?: string;
  object_type?: string;
}

export interface VehicleShape {
  rotorPositions: readonly (readonly number[])[];
  ductRadiusM: number;
  maxThrustN: number;
  solids: readonly Solid[];
}

export interface Rotor {
  alphaRad: number;
  betaRad: number;
  thrustN: number;
}

export interface VehicleState extends Pose {
  rotors: readonly Rotor[];
}

/** A line through the world, one array per axis. */
export interface Track {
  x: ArrayLike<number | null>;
  y: ArrayLike<number | null>;
  z: ArrayLike<number | null>;
}
