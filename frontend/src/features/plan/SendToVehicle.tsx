import { PaperPlaneIcon } from "@radix-ui/react-icons";
import { Button } from "@radix-ui/themes";
import { useState } from "react";
import { useLocation } from "wouter";
import { ApiError, messageOf, request, url } from "../../api/http";
import { fleet, type LiveVehicle } from "../../api/live";
import { Notice } from "../../ui/Notice";
import { Prose } from "../../ui/Prose";
import { useStore } from "../../ui/store";
import { permits, type Standing } from "../fly/commands/authority";
import { useStanding } from "../fly/commands/requests";
import { useVehicle } from "../fly/selection";
import { VehicleName } from "../fly/VehicleName";
import { ProblemList } from "./ProblemList";

function obstacle(vehicle: LiveVehicle | undefined, standing: Standing): string | undefined {
  if (standing === "viewer") return "A viewer cannot send missions.";
  if (!vehicle) return "Waiting for a vehicle. Its first start can take a minute.";
  if (!permits(standing, "load"))
    return `${vehicle.commander?.name} commands it. Take over in the Fly view.`;
  if (!vehicle.connected) return "The vehicle is not connected.";
  if (!vehicle.telemetry) return "The vehicle is starting.";
  if (vehicle.telemetry.allowed.includes("load")) return undefined;
  return `The vehicle takes no mission while it is ${vehicle.telemetry.phase}.`;
}

interface Props {
  /** Absent until the mission has passed its check. */
  text: string | undefined;
  checking: boolean;
}

export function SendToVehicle({ text, checking }: Props) {
  const vehicle = useVehicle();
  const [, navigate] = useLocation();
  const [sending, setSending] = useState(false);
  const [failure, setFailure] = useState<{ text: string; error: unknown }>();
  const standing = useStanding(vehicle);
  const blocked =
    useStore(fleet).link === "down" ? "The server is unreachable." : obstacle(vehicle, standing);
  const error = failure?.text === text ? failure?.error : undefined;

  async function send() {
    if (!vehicle || text === undefined) return;
    setSending(true);
    try {
      await request("PUT", url`/vehicles/${vehicle.id}/mission`, { text });
      navigate("/fly");
    } catch (error) {
      setFailure({ text, error });
      setSending(false);
    }
  }

  return (
    <div className="inset stack">
      {vehicle && <VehicleName vehicle={vehicle} />}
      {blocked && <p className="muted">{blocked}</p>}
      {!blocked && !checking && text === undefined && (
        <p className="muted">The mission must pass its check first.</p>
      )}
      {error !== undefined && <Notice kind="error">{messageOf(error)}</Notice>}
      {error instanceof ApiError && <ProblemList problems={error.problems} kind="error" />}
      {error instanceof ApiError &&
        error.refusal.check?.findings.map(({ code, step, message, fix }) => (
          <p key={code + step}>
            Step {step + 1}: <Prose text={`${message} ${fix}`} />
          </p>
        ))}
      <Button
        disabled={!!blocked || text === undefined || sending}
        loading={sending}
        onClick={send}
      >
        <PaperPlaneIcon /> Send to vehicle
      </Button>
    </div>
  );
}
