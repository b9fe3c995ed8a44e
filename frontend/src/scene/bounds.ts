import { Box3, MeshBasicMaterial, Vector3 } from "three";
import { buildSolids } from "./objects";
import { trackPoints } from "./polyline";
import type { Solid, Track } from "./types";

const VEHICLE_MARGIN_M = 0.35;
const MIN_SIZE_M = new Vector3(1.6, 1.6, 1);

/** What the camera should take in: the path and the floor under it, or else the scenery. */
export function sceneBounds(
  solids: readonly Solid[],
  path: Track | undefined,
  also: readonly (readonly number[])[] = [],
): Box3 {
  const bounds = new Box3();
  for (const point of path ? trackPoints(path) : []) bounds.expandByPoint(point);
  for (const point of also) bounds.expandByPoint(new Vector3().fromArray(point));
  if (bounds.isEmpty()) bounds.setFromObject(buildSolids(solids, new MeshBasicMaterial()));
  if (bounds.isEmpty()) bounds.expandByPoint(new Vector3(0, 0, 0.2));
  bounds.expandByScalar(VEHICLE_MARGIN_M);
  bounds.min.z = Math.min(bounds.min.z, 0);
  return bounds.union(new Box3().setFromCenterAndSize(bounds.getCenter(new Vector3()), MIN_SIZE_M));
}
