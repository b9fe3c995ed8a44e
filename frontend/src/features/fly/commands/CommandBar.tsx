import { Button } from "@radix-ui/themes";
import type { LiveVehicle } from "../../../api/live";
import { words } from "../../../ui/format";
import { phaseOf } from "../status";
import { VehicleName } from "../VehicleName";
import { permits } from "./authority";
import { KillSwitch } from "./KillSwitch";
import { sendCommand, useStanding } from "./requests";

export const COMMANDS = {
  arm: "Run the checklist and get ready. A real vehicle's rotors may start",
  start: "Fly the mission",
  pause: "Slow to a stop along the path",
  resume: "Go on from the pause",
  hold: "Leave the mission for good, and hover",
  land: "Get clear, level out and descend",
  abort: "Land, and mark the flight as aborted",
  disarm: "Stand down before the start",
} as const;
type Name = keyof typeof COMMANDS;

// Commands that begin something need fresh data. Those that end something may always be tried.
const BEGINS: readonly Name[] = ["arm", "start", "resume"];

interface Props {
  vehicle: LiveVehicle;
  /** Of the mission on the screen, so that no other can be started. */
  missionHash?: string;
}

export function CommandButton({ vehicle, missionHash, name }: Props & { name: Name }) {
  const { id, stale, telemetry } = vehicle;
  const begins = BEGINS.includes(name);
  const blocked = name === "arm" && telemetry?.checklist.some(({ grade }) => grade === "blocked");
  const ready = begins ? !stale && missionHash && !blocked : true;
  const permitted = permits(useStanding(vehicle), name);
  return (
    <Button
      variant={begins ? "solid" : "surface"}
      color={name === "abort" ? "amber" : undefined}
      title={COMMANDS[name]}
      disabled={!(permitted && ready && telemetry?.allowed.includes(name))}
      onClick={() => sendCommand(id, name, missionHash)}
    >
      {words(name)}
    </Button>
  );
}

export function CommandBar({ vehicle, missionHash }: Props) {
  const { text, tone } = phaseOf(vehicle);
  const standing = useStanding(vehicle);
  return (
    <section
      className="panel command-bar"
      aria-label="Flight controls"
      data-simulated={vehicle.simulated}
    >
      <VehicleName vehicle={vehicle} />
      <output className="phase" data-tone={tone} aria-label="Phase">
        {text}
      </output>
      <div className="commands">
        {(Object.keys(COMMANDS) as Name[]).map((name) => (
          <CommandButton key={name} vehicle={vehicle} missionHash={missionHash} name={name} />
        ))}
      </div>
      {permits(standing, "kill") && <KillSwitch onKill={() => sendCommand(vehicle.id, "kill")} />}
    </section>
  );
}
