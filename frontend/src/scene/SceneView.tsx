import { EnterFullScreenIcon, LayersIcon } from "@radix-ui/react-icons";
import { type ReactNode, useEffect, useMemo, useRef, useState } from "react";
import { Vector3 } from "three";
import type { FenceView } from "../api/types";
import { useAppearance } from "../ui/appearance";
import { IconAction } from "../ui/buttons";
import { Choice } from "../ui/Choice";
import { Empty } from "../ui/Empty";
import { Legend } from "../ui/Legend";
import { sceneBounds } from "./bounds";
import { gridCellM } from "./floor";
import {
  FenceLayer,
  FloorLayer,
  SolidsLayer,
  StageContext,
  TrackLayer,
  TrueSceneLayer,
} from "./layers";
import { PALETTES } from "./palette";
import { type CameraMode, Stage } from "./stage";
import type { Solid, Track } from "./types";
import "./scene.css";

const NO_SOLIDS: Solid[] = [];
const CAMERAS = { orbit: "Orbit", chase: "Chase", onboard: "Onboard", top: "Top" };
const LEGEND = {
  path: "Planned",
  trail: "Flown",
  ghost: "Reference",
  nose: "Nose",
  force: "Outside force",
  fence: "Geofence",
  truth: "True scene",
};

interface Props {
  solids?: readonly Solid[];
  /** The simulator's own scene, where a truth file gives it one. */
  trueSolids?: readonly Solid[] | null;
  path?: Track;
  fence?: FenceView | null;
  /** The id of the object to highlight. */
  selected?: string;
  /** When given, the camera is aimed anew only when this changes, and not on every edit. */
  framing?: unknown;
  /** Points for the camera to take in besides the path. */
  landmarks?: readonly (readonly number[])[];
  legend: (keyof typeof LEGEND)[];
  /** Layers from `layers.tsx`, or any component that calls `useStage`. */
  children?: ReactNode;
  overlay?: ReactNode;
}

/** The one 3D view: floor, scenery and planned path, plus the layers it is given. */
export function SceneView(props: Props) {
  const {
    solids = NO_SOLIDS,
    trueSolids,
    path,
    fence,
    selected,
    framing,
    landmarks,
    legend,
    children,
    overlay,
  } = props;
  const host = useRef<HTMLDivElement>(null);
  const [stage, setStage] = useState<Stage | "unavailable">();
  const [mode, setMode] = useState<CameraMode>("orbit");
  const [truthShown, setTruthShown] = useState(true);
  const truth = truthShown ? trueSolids : null;
  const keys = [...legend];
  if (fence) keys.push("fence");
  if (truth) keys.push("truth");
  const palette = PALETTES[useAppearance()];
  const context = useMemo(
    () => (stage instanceof Stage ? { stage, palette } : null),
    [stage, palette],
  );
  const latest = useMemo(() => sceneBounds(solids, path, landmarks), [solids, path, landmarks]);
  const [framed, setFramed] = useState({ framing, bounds: latest });
  if (framed.framing !== framing) setFramed({ framing, bounds: latest });
  const bounds = framing === undefined ? latest : framed.bounds;
  const centre = useMemo(() => bounds.getCenter(new Vector3()), [bounds]);
  const cellM = gridCellM(centre.distanceTo(bounds.max));

  useEffect(() => {
    if (!host.current) return;
    try {
      const created = new Stage(host.current);
      setStage(created);
      return () => created.dispose();
    } catch {
      setStage("unavailable");
    }
  }, []);
  useEffect(() => context?.stage.setBackground(context.palette.background), [context]);
  useEffect(() => {
    if (stage instanceof Stage) stage.aim(mode, bounds);
  }, [stage, mode, bounds]);

  return (
    <section className="panel scene" aria-label="3D view">
      <div ref={host} className="scene-canvas" />
      {stage === "unavailable" && (
        <Empty title="No 3D view">This browser gives no WebGL 2. Everything else works.</Empty>
      )}
      {context && (
        <StageContext value={context}>
          <FloorLayer centre={centre} cellM={cellM} />
          <SolidsLayer solids={solids} selected={selected} />
          {truth && <TrueSceneLayer solids={truth} />}
          {fence && <FenceLayer fence={fence} />}
          {path && <TrackLayer track={path} kind="path" />}
          {children}
          <div className="scene-tools">
            {trueSolids && (
              <IconAction
                size="1"
                label="Show the true scene"
                variant={truthShown ? "solid" : "soft"}
                aria-pressed={truthShown}
                onClick={() => setTruthShown(!truthShown)}
              >
                <LayersIcon />
              </IconAction>
            )}
            <Choice label="Camera" options={CAMERAS} value={mode} onChange={setMode} />
            <IconAction
              size="1"
              label="Reset the camera"
              onClick={() => context.stage.aim(mode, latest)}
            >
              <EnterFullScreenIcon />
            </IconAction>
          </div>
          <Legend
            className="scene-legend"
            note={`Grid ${cellM} m`}
            entries={keys.map((key) => ({
              label: key === "truth" && !truth?.length ? "True scene: empty" : LEGEND[key],
              color: `#${palette[key].toString(16).padStart(6, "0")}`,
            }))}
          />
        </StageContext>
      )}
      {overlay}
    </section>
  );
}
