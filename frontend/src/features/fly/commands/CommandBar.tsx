import { Button } from "@radix-ui/themes";
import type { LiveVehicle } from "../../../api/live";
import { COMMANDS } from "../../../api/tables.gen";
import type { CommandName } from "../../../api/types";
import { words } from "../../../ui/format";
import { hasMissionLeft, phaseOf } from "../status";
import { VehicleName } from "../VehicleName";
import { permits } from "./authority";
import { HoldWarning } from "./HoldWarning";
import { KillSwitch } from "./KillSwitch";
import { sendCommand, useStanding } from "./requests";

export const BUTTONS = (Object.keys(COMMANDS) as CommandName[]).filter(
  (name) => COMMANDS[name].button,
);

interface Props {
  vehicle: LiveVehicle;
  /** Of the mission on the screen, so that no other can be started. */
  missionHash?: string;
}

export function CommandButton({ vehicle, missionHash, name }: Props & { name: CommandName }) {
  const { id, stale, telemetry } = vehicle;
  const { begins, description } = COMMANDS[name];
  const blocked = name === "arm" && telemetry?.checklist.some(({ grade }) => grade === "blocked");
  // Commands that begin something need fresh data. Those that end something may always be tried.
  const ready = begins ? !stale && missionHash && !blocked : true;
  const permitted = permits(useStanding(vehicle), name);
  const enabled = permitted && ready && telemetry?.allowed.includes(name);
  const warns = name === "hold" && enabled && hasMissionLeft(vehicle);
  const button = (
    <Button
      variant={begins ? "solid" : "surface"}
      color={name === "abort" ? "amber" : undefined}
      title={description}
      disabled={!enabled}
      onClick={warns ? undefined : () => sendCommand(id, name, missionHash)}
    >
      {words(name)}
    </Button>
  );
  if (!warns) return button;
  return (
    <HoldWarning
      canPause={!!telemetry?.allowed.includes("pause")}
      onChoose={(command) => sendCommand(id, command)}
    >
      {button}
    </HoldWarning>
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
        {BUTTONS.map((name) => (
          <CommandButton key={name} vehicle={vehicle} missionHash={missionHash} name={name} />
        ))}
      </div>
      {permits(standing, "kill") && <KillSwitch onKill={() => sendCommand(vehicle.id, "kill")} />}
    </section>
  );
}
