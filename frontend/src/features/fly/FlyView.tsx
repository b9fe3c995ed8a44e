import { ArrowRightIcon } from "@radix-ui/react-icons";
import { Button } from "@radix-ui/themes";
import useSWR from "swr";
import useSWRImmutable from "swr/immutable";
import { Link } from "wouter";
import { get, url } from "../../api/http";
import { fleet, type LiveVehicle } from "../../api/live";
import type { FlightListing, VehicleMission } from "../../api/types";
import { ErrorPlots } from "../../plots/ErrorPlots";
import { usePlanScene } from "../../scene/fromApi";
import { SceneView } from "../../scene/SceneView";
import { useTrueScene } from "../../scene/useTrueScene";
import { Boundary } from "../../ui/Boundary";
import { OutcomeBadge } from "../../ui/badges";
import { Empty } from "../../ui/Empty";
import { fixed } from "../../ui/format";
import { Notice } from "../../ui/Notice";
import { Pending } from "../../ui/Pending";
import { useStore } from "../../ui/store";
import { useAccount } from "../settings/session";
import { AlertList } from "./alerts/AlertList";
import { CommandBar } from "./commands/CommandBar";
import { Commander } from "./commands/Commander";
import { histories } from "./histories";
import { Health } from "./instruments/Health";
import { Rotors } from "./instruments/Rotors";
import { Tracking } from "./instruments/Tracking";
import { LiveLayers } from "./LiveLayers";
import { useVehicle } from "./selection";
import { Workbench } from "./Workbench";
import "./fly.css";
import "./commands/commands.css";
import "./instruments/instruments.css";

// From this round trip on, commands that begin something start to expire on their way.
const SLOW_LINK_S = 0.9;

function Archived({ flight }: { flight: FlightListing }) {
  return (
    <div className="scene-note archived">
      <OutcomeBadge summary={flight.summary} />
      <Button asChild size="1" variant="ghost">
        <Link href={url`/archive/${flight.id}`}>
          Open the archived flight <ArrowRightIcon />
        </Link>
      </Button>
    </div>
  );
}

function NoMission() {
  if (!useAccount().canOperate)
    return <Empty title="No mission on the vehicle">An operator can send one.</Empty>;
  const action = (
    <Button asChild>
      <Link href="/plan">Choose a mission</Link>
    </Button>
  );
  return (
    <Empty title="No mission on the vehicle" action={action}>
      Send one from the Plan view, then arm and start here.
    </Empty>
  );
}

function Cockpit({ vehicle }: { vehicle: LiveVehicle }) {
  const { id, telemetry, stale } = vehicle;
  const hash = telemetry?.mission_hash;
  const loading = useSWRImmutable(
    hash ? ["vehicle mission", id, hash] : null,
    async () => {
      const loaded = await get<VehicleMission>(url`/vehicles/${id}/mission`);
      if (loaded.hash !== hash)
        throw new Error("The server and the vehicle hold different missions.");
      return loaded;
    },
    { shouldRetryOnError: true },
  );
  const mission = loading.data;
  const { shape, solids, path, fence } = usePlanScene(mission?.plan);
  const trueSolids = useTrueScene(vehicle);

  const ended = telemetry?.flight_id && !telemetry.recording;
  const flights = useSWR<FlightListing[]>(
    ended ? url`/flights?q=${telemetry.flight_id ?? ""}` : null,
  );
  const archived = flights.data?.find((flight) => flight.id === telemetry?.flight_id);
  const history = histories.get(id);
  // The last flight's trail would mislead beside another mission's path.
  const trail = archived && archived.mission_hash !== hash ? undefined : history;

  const roundTripS = telemetry?.link_round_trip_s ?? 0;
  const slow = !stale && roundTripS > SLOW_LINK_S;

  const overlay = (
    <>
      {!hash && <NoMission />}
      {hash && !mission && (
        <Pending what="the mission" error={loading.error} retry={loading.mutate} />
      )}
      {stale && (
        <div className="scene-note">
          <Notice kind="error">Not live. These are the last values heard.</Notice>
        </div>
      )}
      {slow && (
        <div className="scene-note">
          <Notice kind="warning">
            Slow link: these values are about {fixed(roundTripS / 2, 1)} s old. Land, abort, kill,
            pause and disarm still arrive, but other commands may expire.
          </Notice>
        </div>
      )}
      {archived && !stale && !slow && <Archived flight={archived} />}
    </>
  );
  return (
    <main className="view cockpit" data-stale={stale}>
      <CommandBar vehicle={vehicle} missionHash={mission?.hash} />
      <Boundary>
        <div className="column work">
          <Commander vehicle={vehicle} />
          <AlertList />
          <Workbench vehicle={vehicle} plan={mission?.plan} />
        </div>
        <div className="column picture">
          <SceneView
            solids={solids}
            trueSolids={trueSolids}
            path={path}
            fence={fence}
            legend={["path", "trail", "ghost", "nose", "force"]}
            overlay={overlay}
          >
            {shape && <LiveLayers vehicleId={id} shape={shape} history={trail} />}
          </SceneView>
          <ErrorPlots series={history?.series()} />
        </div>
        <div className="column gauges">
          <Tracking telemetry={telemetry} />
          <Rotors telemetry={telemetry} />
          <Health telemetry={telemetry} />
        </div>
      </Boundary>
    </main>
  );
}

function NoVehicle() {
  if (useStore(fleet).link === "down") {
    return (
      <Empty title="The server is unreachable">
        This page keeps trying. Until then it cannot see or command any vehicle.
      </Empty>
    );
  }
  return (
    <Empty title="Waiting for a vehicle">
      It appears here once its agent has connected. A first start compiles the flight code, which
      can take a minute. To add a simulated one, run <code>morphquad agent</code> on the server's
      computer.
    </Empty>
  );
}

export function FlyView() {
  const vehicle = useVehicle();
  if (vehicle) return <Cockpit key={vehicle.id} vehicle={vehicle} />;
  return (
    <main className="view">
      <div className="panel">
        <NoVehicle />
      </div>
    </main>
  );
}
