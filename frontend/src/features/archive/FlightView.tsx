import { ArrowLeftIcon } from "@radix-ui/react-icons";
import { Button } from "@radix-ui/themes";
import { useMemo, useState } from "react";
import useSWRImmutable from "swr/immutable";
import { Link } from "wouter";
import { errorSeriesPath, trackPath } from "../../api/flights";
import { get, url } from "../../api/http";
import type { Flight, FlightTrack, Series } from "../../api/types";
import { ErrorPlots } from "../../plots/ErrorPlots";
import { blend, blendPose, locate, toRotors, toTrack, usePlanScene } from "../../scene/fromApi";
import { GhostLayer, TrackLayer, VehicleLayer } from "../../scene/layers";
import { SceneView } from "../../scene/SceneView";
import { OutcomeBadge, RealityBadge } from "../../ui/badges";
import { dateTime } from "../../ui/format";
import { Notice } from "../../ui/Notice";
import { Panel } from "../../ui/Panel";
import { Pending } from "../../ui/Pending";
import { RmseReadout } from "../../ui/RmseReadout";
import { Scrubber } from "../../ui/Scrubber";
import { FlightRecord } from "./FlightRecord";

interface Props {
  flight: Flight;
  track: FlightTrack;
  series: Series;
}

function Replay({ flight, track, series }: Props) {
  const { summary } = flight;
  const start = track.t[0] ?? 0;
  const end = track.t.at(-1) ?? 0;
  const [time, setTime] = useState(end);
  const seek = (to: number) => setTime(Math.min(end, Math.max(start, to)));
  const { shape, solids, path, fence } = usePlanScene(flight.plan);
  const flown = useMemo(() => toTrack(track.position), [track]);

  const cursor = locate(track.t, time);
  const pose = blendPose(track.position, track.quaternion, cursor);
  const reference = blendPose(track.reference_position, track.reference_quaternion, cursor);
  const rotors = toRotors(blend(track.alpha, cursor), blend(track.beta, cursor));
  return (
    <main className="view flight">
      <header className="panel flight-title">
        <Button asChild variant="soft" color="gray">
          <Link href="/archive">
            <ArrowLeftIcon /> All flights
          </Link>
        </Button>
        <h1>{flight.mission_name}</h1>
        <OutcomeBadge outcome={summary.outcome} />
        <span className="muted">
          {dateTime(flight.started_at)} · {flight.vehicle_id}
        </span>
        <RealityBadge simulated={flight.simulated} />
      </header>
      <div className="column">
        <SceneView
          solids={solids}
          path={path ?? flown}
          fence={fence}
          legend={["path", "trail", "ghost", "nose"]}
        >
          <TrackLayer track={flown} kind="trail" count={cursor.index + 1} />
          {shape && pose && <VehicleLayer shape={shape} state={{ ...pose, rotors }} />}
          {shape && reference && <GhostLayer shape={shape} pose={reference} />}
        </SceneView>
        <Scrubber start={start} end={end} time={time} onSeek={seek} />
        <ErrorPlots series={series} marker={time} onSeek={seek} />
      </div>
      <div className="column side">
        <Panel title="Tracking RMSE" aside={<span className="muted">whole flight</span>}>
          <RmseReadout
            positionM={summary.position_rmse_m}
            attitudeDeg={summary.attitude_rmse_deg}
          />
        </Panel>
        {[...new Set(summary.warnings)].map((warning) => (
          <Notice key={warning} kind="warning">
            {warning}
          </Notice>
        ))}
        <FlightRecord flight={flight} onSeek={seek} />
      </div>
    </main>
  );
}

async function loadFlight(id: string): Promise<Props> {
  const [flight, track, series] = await Promise.all([
    get<Flight>(url`/flights/${id}`),
    get<FlightTrack>(trackPath(id)),
    get<Series>(errorSeriesPath(id)),
  ]);
  return { flight, track, series };
}

export function FlightView({ id }: { id: string }) {
  const { data, error, mutate } = useSWRImmutable(["flight", id], () => loadFlight(id));
  if (data) return <Replay {...data} />;
  return (
    <main className="view">
      <div className="panel">
        <Pending what="the flight" error={error} retry={mutate} />
      </div>
    </main>
  );
}
