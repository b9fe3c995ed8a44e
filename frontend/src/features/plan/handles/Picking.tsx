import { useEffect, useEffectEvent, useMemo } from "react";
import { Group, Mesh, MeshBasicMaterial, OctahedronGeometry, Raycaster, Vector2 } from "three";
import type { PlanView } from "../../../api/types";
import { useMounted, useStage } from "../../../scene/layers";
import { objectIds } from "../document/starters";
import type { Fields, Path } from "../document/tree";
import { selection } from "../state";
import { poseSelections } from "./handles";
import { fieldsPath, poseAt } from "./poses";

const MAX_MARKERS = 300;
const CLICK_PX = 4;

/** Marks the poses that can be dragged, and selects the marker, object or fence under a click. */
export function Picking({ mission, plan }: { mission: Fields; plan: PlanView | undefined }) {
  const { stage, palette } = useStage();
  useMounted(
    useMemo(() => {
      const markers = new Group();
      const geometry = new OctahedronGeometry(0.06);
      const material = new MeshBasicMaterial({ color: palette.trail, depthTest: false });
      for (const selects of poseSelections(mission).slice(0, MAX_MARKERS)) {
        const marker = new Mesh(geometry, material);
        marker.position.copy(poseAt(mission, fieldsPath(mission, selects), plan).position);
        marker.userData = { selects };
        marker.renderOrder = 3;
        markers.add(marker);
      }
      return markers;
    }, [mission, plan, palette]),
  );

  const pick = useEffectEvent(({ offsetX, offsetY }: PointerEvent) => {
    const { clientWidth, clientHeight } = stage.canvas;
    const ray = new Raycaster();
    ray.params.Line.threshold = 0.06;
    const point = new Vector2((2 * offsetX) / clientWidth - 1, 1 - (2 * offsetY) / clientHeight);
    ray.setFromCamera(point, stage.camera);
    const hits = ray.intersectObjects(stage.scene.children).map(({ object }) => object.userData);
    const solids = hits.flatMap(({ solid }) => (solid?.object_id ? [solid] : []));
    // Walls are seen through, so what shows behind one is picked first.
    const solid = solids.find(({ object_type }) => object_type !== "wall") ?? solids[0];
    const index = objectIds(mission).indexOf(solid?.object_id);
    const path: Path | undefined =
      hits.find(({ selects }) => selects)?.selects ??
      (index >= 0 ? ["scene", index] : hits.some(({ fence }) => fence) ? ["geofence"] : undefined);
    if (path) selection.set(path);
  });

  useEffect(() => {
    const listening = new AbortController();
    const options = { signal: listening.signal, capture: true };
    const pressed = new Vector2();
    const { canvas } = stage;
    canvas.addEventListener("pointerdown", ({ x, y }) => pressed.set(x, y), options);
    canvas.addEventListener(
      "pointerup",
      (event) => {
        const still = pressed.distanceTo(event) < CLICK_PX;
        // The camera is switched off while a handle is held.
        if (still && event.button === 0 && stage.controls.enabled) pick(event);
      },
      options,
    );
    return () => listening.abort();
  }, [stage]);
  return null;
}
