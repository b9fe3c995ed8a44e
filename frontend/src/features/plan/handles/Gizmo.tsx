import { useEffect, useEffectEvent, useState } from "react";
import { MathUtils, Object3D } from "three";
import { TransformControls } from "three/addons/controls/TransformControls.js";
import { useStage } from "../../../scene/layers";
import { edit } from "../document/actions";
import type { HandleMode } from "../state";
import type { Handle } from "./handles";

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
    created.setRotationSnap(MathUtils.degToRad(1));
    // Sizes are multiples of those at the drag's start, so its first handle serves throughout.
    let gesture: { drag: ReturnType<typeof currentDrag> } | undefined;
    created.addEventListener("dragging-changed", ({ value }) => {
      gesture = value ? { drag: currentDrag() } : undefined;
      stage.controls.enabled = !value;
      setDragging(!!value);
    });
    created.addEventListener("objectChange", () => edit(gesture?.drag?.(proxy) ?? [], gesture));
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
