import {
  Cross2Icon,
  DownloadIcon,
  LockClosedIcon,
  LockOpen1Icon,
  PauseIcon,
  PlayIcon,
} from "@radix-ui/react-icons";
import { Button, IconButton } from "@radix-ui/themes";
import { useState } from "react";
import { messageOf, request, url } from "../../api/http";
import type { LiveVehicle } from "../../api/live";
import type { CommandName, CommandResult } from "../../api/types";
import { fixed, words } from "../../ui/format";
import { Notice } from "../../ui/Notice";
import { KillSwitch } from "./KillSwitch";
import { VehicleName } from "./VehicleName";

// Commands that begin something need fresh data. Those that end something may always be tried.
const COMMANDS = [
  { name: "arm", Icon: LockOpen1Icon, begins: true },
  { name: "start", Icon: PlayIcon, begins: true },
  { name: "hold", Icon: PauseIcon, begins: false },
  { name: "land", Icon: DownloadIcon, begins: false },
  { name: "disarm", Icon: LockClosedIcon, begins: false },
] as const;

interface Props {
  vehicle: LiveVehicle;
  /** Of the mission on the screen, so that no other can be started. */
  missionHash: string | undefined;
}

function Phase({ vehicle }: { vehicle: LiveVehicle }) {
  const phase = vehicle.telemetry?.phase ?? "starting";
  const lost = vehicle.connected ? `No data for ${fixed(vehicle.silentS, 0)} s` : "Disconnected";
  const tone = vehicle.stale ? "bad" : phase === "disarmed" ? "idle" : "good";
  return (
    <output className="phase" data-tone={tone} aria-label="Phase">
      {vehicle.stale ? lost : words(phase)}
    </output>
  );
}

export function CommandBar({ vehicle, missionHash }: Props) {
  const [failure, setFailure] = useState("");

  async function send(command: CommandName) {
    setFailure("");
    const body = { command, mission_hash: command === "start" ? missionHash : undefined };
    try {
      const result = await request<CommandResult>(
        "POST",
        url`/vehicles/${vehicle.id}/commands`,
        body,
      );
      if (!result.accepted) setFailure(`${words(command)} refused: ${result.reason}`);
    } catch (error) {
      setFailure(`${words(command)} was not confirmed: ${messageOf(error)}`);
    }
  }

  return (
    <section className="panel command-bar" aria-label="Flight controls">
      <VehicleName vehicle={vehicle} />
      <Phase vehicle={vehicle} />
      <div className="commands">
        {COMMANDS.map(({ name, Icon, begins }) => (
          <Button
            key={name}
            variant={begins ? "solid" : "surface"}
            disabled={
              !vehicle.connected ||
              !vehicle.telemetry?.allowed.includes(name) ||
              (begins && (vehicle.stale || !missionHash))
            }
            onClick={() => send(name)}
          >
            <Icon /> {words(name)}
          </Button>
        ))}
      </div>
      <KillSwitch onKill={() => send("kill")} />
      {failure && (
        <div className="refusal">
          <Notice kind="error">{failure}</Notice>
          <IconButton
            variant="soft"
            color="red"
            aria-label="Dismiss"
            onClick={() => setFailure("")}
          >
            <Cross2Icon />
          </IconButton>
        </div>
      )}
    </section>
  );
}
