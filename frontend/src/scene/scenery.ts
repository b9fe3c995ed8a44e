import {
  Box3,
  Box3Helper,
  BufferGeometry,
  EdgesGeometry,
  Group,
  LineBasicMaterial,
  LineSegments,
  Mesh,
  MeshBasicMaterial,
  MeshPhongMaterial,
  Vector3,
} from "three";
import type { FenceView } from "../api/types";
import { buildSolids } from "./objects";
import type { Palette } from "./palette";
import type { Solid } from "./types";

// The airframe file describes no camera, so this is a nominal one in the nose: 69° by 42°.
export const VIEW = { lensM: 0.25, depthM: 0.7, halfWidth: 0.69, halfHeight: 0.38 };

function colourOf({ part, object_type }: Solid, palette: Palette): number {
  if (part === "foam") return palette.foam;
  if (object_type === "hand") return palette.hand;
  if (object_type === "board") return palette.board;
  return object_type === "valve" && part === "moving" ? palette.wheel : palette.solid;
}

/** Walls, boards and a hand's sweep are seen through, so that they never hide the vehicle. */
export function buildScenery(solids: readonly Solid[], palette: Palette, selected?: string): Group {
  const group = buildSolids(solids, new MeshPhongMaterial());
  for (const mesh of group.children) {
    if (!(mesh instanceof Mesh)) continue;
    const solid: Solid = mesh.userData.solid;
    const color = colourOf(solid, palette);
    const chosen = selected !== undefined && solid.object_id === selected;
    const transparent =
      ["wall", "board", "hand"].includes(solid.object_type ?? "") && solid.part !== "foam";
    const glow = { emissive: palette.trail, emissiveIntensity: chosen ? 0.25 : 0 };
    mesh.material = new MeshPhongMaterial({
      color,
      ...glow,
      transparent,
      opacity: transparent ? 0.3 : 1,
      depthWrite: !transparent,
    });
    if (solid.shape !== "box") continue;
    const ink = new LineBasicMaterial({ color: chosen ? palette.trail : color });
    mesh.add(new LineSegments(new EdgesGeometry(mesh.geometry), ink));
  }
  return group;
}

/** The simulator's true scene, as a ghost that hides neither the believed one nor the vehicle. */
export function buildTrueScenery(solids: readonly Solid[], palette: Palette): Group {
  // The offset keeps it from flickering where it lies exactly on a believed object.
  const ghost = { color: palette.truth, transparent: true, depthWrite: false, polygonOffset: true };
  const tint = (opacity: number) =>
    new MeshBasicMaterial({ ...ghost, opacity, polygonOffsetFactor: -1, polygonOffsetUnits: -1 });
  const group = buildSolids(solids, tint(0.45));
  const [faint, ink] = [tint(0.08), new LineBasicMaterial({ color: palette.truth })];
  for (const mesh of group.children) {
    if (!(mesh instanceof Mesh)) continue;
    const { shape }: Solid = mesh.userData.solid;
    if (shape === "box" || shape === "sphere") mesh.material = faint;
    if (shape === "box") mesh.add(new LineSegments(new EdgesGeometry(mesh.geometry), ink));
  }
  return group;
}

export function buildFence({ min, max }: FenceView, palette: Palette): Box3Helper {
  const edges = new Box3Helper(new Box3(new Vector3(...min), new Vector3(...max)), palette.fence);
  edges.userData = { fence: true };
  return edges;
}

export function buildCameraView(palette: Palette): Group {
  const lens = new Vector3(VIEW.lensM, 0, 0);
  const corner = (i: number) =>
    new Vector3(
      1,
      i % 4 < 2 ? VIEW.halfWidth : -VIEW.halfWidth,
      (i + 1) % 4 < 2 ? VIEW.halfHeight : -VIEW.halfHeight,
    )
      .multiplyScalar(VIEW.depthM)
      .add(lens);
  const points = [0, 1, 2, 3].flatMap((i) => [lens, corner(i), corner(i), corner(i + 1)]);
  const ink = new LineBasicMaterial({ color: palette.nose, transparent: true, opacity: 0.55 });
  return new Group().add(new LineSegments(new BufferGeometry().setFromPoints(points), ink));
}
