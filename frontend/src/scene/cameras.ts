import { Matrix4, Quaternion, Vector3 } from "three";

export const UP = new Vector3(0, 0, 1);

/** The layer of things that would only cut across the onboard view. */
export const OUTSIDE_ONLY = 1;

/** Turns a camera, which looks along its own −z with y up, to look along body x with z up. */
export const NOSE_CAMERA = new Quaternion().setFromRotationMatrix(
  new Matrix4().lookAt(new Vector3(), new Vector3(1, 0, 0), UP),
);

/** The turn about the vertical from `heading` to the nose. None while the nose is steep. */
export function turnToNose(heading: number, attitude: Quaternion): number {
  const { x, y } = new Vector3(1, 0, 0).applyQuaternion(attitude);
  if (Math.hypot(x, y) < 0.5) return 0;
  const turn = Math.atan2(y, x) - heading;
  return Math.atan2(Math.sin(turn), Math.cos(turn));
}
