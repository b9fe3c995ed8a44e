import { useEffect, useEffectEvent, useState } from "react";
import { MathUtils, Object3D, Quaternion, Vector3 } from "three";
import { TransformControls } from "three/addons/controls/TransformControls.js";
import { useStage } from "../../../scene/layers";
import { edit } from "../document/actions";
import type { HandleMode } from "../state";
import type { Handle } from "./handles";

const TURN_STEP_RAD = MathUtils.degToRad(1);
// The cosine between a ring's axis and the line of sight, from which the ring looks round.
const FACING = 0.8;

/** The controls turn every ring as if held by its near edge, so its far half would go backwards. */
function turnOfFacingRing(controls: TransformControls): Quaternion | undefined {
  type Drag = Record<"eye" | "rotationAxis" | "pointStart" | "pointEnd", Vector3>;
  const { eye, rotationAxis, pointStart, pointEnd } = controls as TransformControls & Drag;
  const onRing = controls.mode === "rotate" && ["X", "Y", "Z"].includes(controls.axis ?? "");
  if (!onRing || Math.abs(eye.dot(rotationAxis)) < FACING) return undefined;
  const from = pointStart.clone().projectOnPlane(rotationAxis);
  const to = pointEnd.clone().projectOnPlane(rotationAxis);
  const angle = Math.atan2(new Vector3().crossVectors(from, to).dot(rotationAxis), from.dot(to));
  const snapped = TURN_STEP_RAD * Math.round(angle / TURN_STEP_RAD);
  return new Quaternion().setFromAxisAngle(rotationAxis, snapped);
}

/** Arrows, rings or size handles. A drag edits the text as it goes, and is one step of undo. */
export function Gizmo({ handle, mode }: { handle: Handle; mode: HandleMode }) {
  const { stage } = useStage();
  const [controls, setControls] = useState<TransformControls>();
  const [dragging, setDragging] = useState(false);
  const currentDrag = useEffectEvent(() => handle.drags[mode]);

  useEffect(() => {
    const proxy = new Object3D();
    const created = new TransformControls(stage.camera, stage.canvas);
    const helper = created.attach(proxy).getHelper();
    created.setTranslationSnap(0.01);
    created.setRotationSnap(TURN_STEP_RAD);
    // Sizes are multiples of those at the drag's start, so its first handle serves throughout.
    let gesture: { drag: ReturnType<typeof currentDrag>; from: Quaternion } | undefined;
    created.addEventListener("dragging-changed", ({ value }) => {
      gesture = value ? { drag: currentDrag(), from: proxy.quaternion.clone() } : undefined;
      stage.controls.enabled = !value;
      setDragging(!!value);
    });
    created.addEventListener("objectChange", () => {
      const turn = turnOfFacingRing(created);
      if (turn && gesture) proxy.quaternion.multiplyQuaternions(turn, gesture.from);
      edit(gesture?.drag?.(proxy) ?? [], gesture);
    });
    created.addEventListener("change", () => {
      // Picking a handle relies on its matrices, which otherwise wait for the next frame.
      proxy.updateMatrixWorld();
      helper.updateMatrixWorld();
      stage.invalidate();
    });
    stage.scene.add(proxy, helper);
    setControls(created);
    return () => {
      stage.scene.remove(proxy, helper);
      created.dispose();
      stage.controls.enabled = true;
      stage.canvas.style.touchAction = "none";
      stage.invalidate();
    };
  }, [stage]);

  useEffect(() => {
    if (!controls || dragging) return;
    controls.object.position.copy(handle.position);
    controls.object.quaternion.copy(handle.quaternion);
    controls.object.scale.setScalar(1);
    controls.setMode(mode);
    controls.dispatchEvent({ type: "change" });
  }, [controls, dragging, handle, mode]);
  return null;
}
