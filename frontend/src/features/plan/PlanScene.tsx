import { Badge } from "@radix-ui/themes";
import { useMemo } from "react";
import { ErrorPlots } from "../../plots/ErrorPlots";
import { blend, blendPose, locate, toRotors, usePlanScene } from "../../scene/fromApi";
import { CameraViewLayer, TrackLayer, VehicleLayer } from "../../scene/layers";
import { SceneView } from "../../scene/SceneView";
import { Choice } from "../../ui/Choice";
import { Scrubber } from "../../ui/Scrubber";
import { useStore } from "../../ui/store";
import { Gauges } from "./check/Gauges";
import type { Check } from "./check/useCheck";
import { objectIds } from "./document/starters";
import type { Fields } from "./document/tree";
import { Gizmo } from "./handles/Gizmo";
import { type Handle, handleAt } from "./handles/handles";
import { Picking } from "./handles/Picking";
import { fieldsPath } from "./handles/poses";
import type { Rehearsing } from "./rehearsal/useRehearsal";
import { cursor, type HandleMode, handleMode, selection } from "./state";

const MODES = { translate: "Move", rotate: "Turn", scale: "Size" };

function offered({ drags }: Handle): Partial<Record<HandleMode, string>> {
  return Object.fromEntries(Object.entries(MODES).filter(([mode]) => mode in drags));
}

interface Props {
  mission: Fields | undefined;
  check: Check;
  playback: Rehearsing["playback"];
}

/** The 3D view with its handles, over the timeline of the plan or of a rehearsal. */
export function PlanScene({ mission, check, playback }: Props) {
  const { plan } = check;
  const { shape, solids, path, fence } = usePlanScene(plan);
  const selected = useStore(selection);
  const handle = useMemo(
    () => mission && handleAt(mission, fieldsPath(mission, selected), plan),
    [mission, selected, plan],
  );
  const framedFence = selected[0] === "geofence" && fence;
  const landmarks = useMemo(
    () =>
      framedFence ? [framedFence.min, framedFence.max] : solids?.map(({ position }) => position),
    [framedFence, solids],
  );
  // The camera moves for another mission, a new object or the geofence, but never during a drag.
  const framing = [
    check.framing,
    new Set(solids?.map((solid) => solid.object_id)).size,
    !!framedFence,
  ].join();
  const wanted = useStore(handleMode);
  const mode = handle?.drags[wanted] ? wanted : "translate";
  const track = playback?.track ?? (plan && { ...plan.path, ...plan.timeline });
  const [start = 0, end = 0] = [track?.t[0], track?.t.at(-1)];
  const time = Math.max(start, Math.min(end, useStore(cursor)));
  const at = locate(track?.t ?? [], time);
  const pose = track && blendPose(track.position, track.quaternion, at);
  const rotors = track ? toRotors(blend(track.alpha, at), blend(track.beta, at)) : [];

  const overlay = (
    <div className="scene-note handle-modes">
      {handle && !playback && (
        <Choice label="Handles" options={offered(handle)} value={mode} onChange={handleMode.set} />
      )}
      {playback && <Badge color="violet">Rehearsal</Badge>}
      {plan && !check.fresh && (
        <Badge color="amber" variant="solid">
          Outdated plan
        </Badge>
      )}
    </div>
  );
  return (
    <div className="column plan-scene" data-fresh={check.fresh}>
      <SceneView
        solids={solids}
        path={path}
        fence={fence}
        framing={framing}
        landmarks={landmarks}
        selected={selected[0] === "scene" ? objectIds(mission)[Number(selected[1])] : undefined}
        legend={playback ? ["path", "trail", "nose"] : ["path", "nose"]}
        overlay={overlay}
      >
        {shape && pose && <VehicleLayer shape={shape} state={{ ...pose, rotors }} />}
        {pose && <CameraViewLayer pose={pose} />}
        {playback && <TrackLayer track={playback.flown} kind="trail" count={at.index + 1} />}
        {mission && !playback && <Picking mission={mission} plan={plan} />}
        {handle && !playback && <Gizmo handle={handle} mode={mode} />}
      </SceneView>
      {plan && <Scrubber start={start} end={end} time={time} onSeek={cursor.set} />}
      {playback ? (
        <ErrorPlots series={playback.series} marker={time} onSeek={cursor.set} />
      ) : (
        plan && <Gauges plan={plan} time={time} />
      )}
    </div>
  );
}
