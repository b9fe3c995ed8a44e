import { createContext, use, useEffect, useMemo } from "react";
import type { Object3D, Vector3 } from "three";
import type { FenceView } from "../api/types";
import { buildFloor, Plumb } from "./floor";
import { ForceArrow } from "./force";
import { place } from "./objects";
import type { Palette } from "./palette";
import { Polyline } from "./polyline";
import { buildCameraView, buildFence, buildScenery, buildTrueScenery } from "./scenery";
import type { Stage } from "./stage";
import type { Pose, Solid, Track, VehicleShape, VehicleState } from "./types";
import { buildGhost, VehicleModel } from "./vehicle";

export const StageContext = createContext<{ stage: Stage; palette: Palette } | null>(null);

/** The stage of the enclosing `SceneView`: what a layer needs to draw, pick or drag. */
export function useStage() {
  const context = use(StageContext);
  if (!context) throw new Error("A scene layer must be inside a SceneView.");
  return context;
}

export function useMounted<T extends Object3D>(object: T): T {
  const { stage } = useStage();
  useEffect(() => stage.mount(object), [stage, object]);
  return object;
}

export function FloorLayer({ centre, cellM }: { centre: Vector3; cellM: number }) {
  const { palette } = useStage();
  useMounted(useMemo(() => buildFloor(centre, cellM, palette), [centre, cellM, palette]));
  return null;
}

export function SolidsLayer({ solids, selected }: { solids: readonly Solid[]; selected?: string }) {
  const { palette } = useStage();
  useMounted(useMemo(() => buildScenery(solids, palette, selected), [solids, palette, selected]));
  return null;
}

export function TrueSceneLayer({ solids }: { solids: readonly Solid[] }) {
  const { palette } = useStage();
  useMounted(useMemo(() => buildTrueScenery(solids, palette), [solids, palette]));
  return null;
}

export function FenceLayer({ fence }: { fence: FenceView }) {
  const { palette } = useStage();
  useMounted(useMemo(() => buildFence(fence, palette), [fence, palette]));
  return null;
}

export function CameraViewLayer({ pose }: { pose: Pose }) {
  const { stage, palette } = useStage();
  const view = useMounted(useMemo(() => buildCameraView(palette), [palette]));
  useEffect(() => {
    place(view, pose);
    stage.invalidate();
  }, [stage, view, pose]);
  return null;
}

interface TrackProps {
  track: Track;
  kind: "path" | "trail";
  /** Draw only the first points. */
  count?: number;
}

export function TrackLayer({ track, kind, count }: TrackProps) {
  const { stage, palette } = useStage();
  const line = useMounted(
    useMemo(() => {
      const polyline = new Polyline(palette[kind], kind === "trail" ? 2.6 : 1.2);
      // A good flight lies on its plan; the trail must win where they overlap.
      polyline.material.depthWrite = false;
      polyline.renderOrder = kind === "trail" ? 2 : 1;
      return polyline;
    }, [palette, kind]),
  );
  useEffect(() => {
    line.show(track, count);
    stage.invalidate();
  }, [stage, line, track, count]);
  return null;
}

export function VehicleLayer({ shape, state }: { shape: VehicleShape; state: VehicleState }) {
  const { stage, palette } = useStage();
  const model = useMounted(useMemo(() => new VehicleModel(shape, palette), [shape, palette]));
  const plumb = useMounted(useMemo(() => new Plumb(palette), [palette]));
  useEffect(() => {
    model.show(state);
    plumb.show(state.position);
    stage.setSubject(state);
    stage.invalidate();
  }, [stage, model, plumb, state]);
  return null;
}

interface ForceProps {
  position: readonly number[];
  forceN: readonly number[] | null | undefined;
}

export function ForceLayer({ position, forceN }: ForceProps) {
  const { stage, palette } = useStage();
  const arrow = useMounted(useMemo(() => new ForceArrow(palette.force), [palette]));
  useEffect(() => {
    arrow.show(position, forceN);
    stage.invalidate();
  }, [stage, arrow, position, forceN]);
  return null;
}

export function GhostLayer({ shape, pose }: { shape: VehicleShape; pose: Pose }) {
  const { stage, palette } = useStage();
  const ghost = useMounted(useMemo(() => buildGhost(shape, palette), [shape, palette]));
  useEffect(() => {
    place(ghost, pose);
    stage.invalidate();
  }, [stage, ghost, pose]);
  return null;
}
