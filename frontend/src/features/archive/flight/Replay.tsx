import { useMemo } from "react";
import useSWRImmutable from "swr/immutable";
import { Vector3 } from "three";
import { trackPath } from "../../../api/flights";
import { url } from "../../../api/http";
import type { Flight, FlightTrack, Marks, Series } from "../../../api/types";
import type { Span } from "../../../plots/spans";
import { sceneBounds } from "../../../scene/bounds";
import { blend, blendPose, locate, toRotors, toTrack, usePlanScene } from "../../../scene/fromApi";
import { GhostLayer, TrackLayer, VehicleLayer } from "../../../scene/layers";
import { MarkerLayer } from "../../../scene/marker";
import { SceneView } from "../../../scene/SceneView";
import { Empty } from "../../../ui/Empty";
import { Pending } from "../../../ui/Pending";
import { Scrubber } from "../../../ui/Scrubber";
import { seek, useCursor } from "./timeline";

// A longer flight's track is too coarse to move by, so the part at the cursor is fetched finer.
const PART_S = 40;
const MARKER_SHARE = 0.1;
const MIN_MARKER_M = 0.25;

interface Props {
  flight: Flight;
  marks: Marks;
  whole: Span;
}

function positionsOnly({ t, channels: { x, y, z } }: Series): FlightTrack {
  const rows = t.flatMap((time, i) => {
    const [east, north, up] = [x?.[i], y?.[i], z?.[i]];
    if (east == null || north == null || up == null) return [];
    return [{ time, position: [east, north, up] as [number, number, number] }];
  });
  return {
    t: rows.map(({ time }) => time),
    position: rows.map(({ position }) => position),
    quaternion: [],
    reference_position: [],
    reference_quaternion: [],
    alpha: [],
    beta: [],
  };
}

/** A log with no attitude has no poses, but its positions can still be replayed. */
function useTrack({ id, channels }: Flight) {
  const poses = useSWRImmutable<FlightTrack>(trackPath(id));
  const needed = poses.data?.t.length === 0 && [..."xyz"].every((axis) => channels.includes(axis));
  const places = useSWRImmutable<Series>(needed ? url`/flights/${id}/series?channels=x,y,z` : null);
  const plain = useMemo(() => places.data && positionsOnly(places.data), [places.data]);
  return needed ? { ...places, data: plain } : poses;
}

function Scene({ flight, marks, whole, track }: Props & { track: FlightTrack }) {
  const time = useCursor(whole);
  const { shape, solids, path, fence } = usePlanScene(flight.plan);
  const flown = useMemo(() => toTrack(track.position), [track]);
  const sizeM = useMemo(
    () =>
      Math.max(MIN_MARKER_M, MARKER_SHARE * sceneBounds([], flown).getSize(new Vector3()).length()),
    [flown],
  );
  const from = PART_S * Math.floor(time / PART_S);
  const { data: part } = useSWRImmutable<FlightTrack>(
    whole[1] - whole[0] > 2 * PART_S
      ? url`/flights/${flight.id}/track?points=1000&start=${from - 1}&end=${from + PART_S + 1}`
      : null,
  );

  const fine = part?.t.length ? part : track;
  const cursor = locate(fine.t, time);
  const lost = marks.gaps.some(({ start, end }) => start < time && time < end);
  const position = lost ? undefined : blend(fine.position, cursor);
  const pose = lost ? undefined : blendPose(fine.position, fine.quaternion, cursor);
  const target = lost ? undefined : blend(fine.reference_position, cursor);
  const reference = blendPose(fine.reference_position, fine.reference_quaternion, cursor);
  const rotors = toRotors(blend(fine.alpha, cursor), blend(fine.beta, cursor));
  const drawn = {
    path: path !== undefined,
    trail: true,
    ghost: track.reference_position.some(Boolean),
    nose: track.quaternion.length > 0,
  };
  const note = lost ? "No data at this time" : !shape && "Vehicle unknown, marker not to scale";
  return (
    <SceneView
      solids={solids}
      trueSolids={flight.true_scene}
      path={path ?? flown}
      fence={fence}
      legend={(["path", "trail", "ghost", "nose"] as const).filter((key) => drawn[key])}
      overlay={note && <p className="scene-note muted">{note}</p>}
    >
      <TrackLayer track={flown} kind="trail" count={locate(track.t, time).index + 1} />
      {shape && pose ? (
        <VehicleLayer shape={shape} state={{ ...pose, rotors }} />
      ) : (
        position && <MarkerLayer position={position} quaternion={pose?.quaternion} sizeM={sizeM} />
      )}
      {target &&
        (shape && reference ? (
          <GhostLayer shape={shape} pose={reference} />
        ) : (
          <MarkerLayer position={target} quaternion={reference?.quaternion} sizeM={sizeM} ghost />
        ))}
    </SceneView>
  );
}

function Transport({ whole }: { whole: Span }) {
  const time = useCursor(whole);
  return <Scrubber start={whole[0]} end={whole[1]} time={time} onSeek={seek} variableSpeed />;
}

export function Replay(props: Props) {
  const { data: track, error, mutate } = useTrack(props.flight);
  return (
    <>
      {track?.t.length ? (
        <Scene {...props} track={track} />
      ) : (
        <div className="panel scene">
          {track ? (
            <Empty title="No 3D replay">This log holds no position.</Empty>
          ) : (
            <Pending what="the track" error={error} retry={mutate} />
          )}
        </div>
      )}
      <Transport whole={props.whole} />
    </>
  );
}
