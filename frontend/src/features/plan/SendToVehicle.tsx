import { PaperPlaneIcon } from "@radix-ui/react-icons";
import { Button } from "@radix-ui/themes";
import { useState } from "react";
import { useLocation } from "wouter";
import { ApiError, messageOf, request, url } from "../../api/http";
import type { LiveVehicle } from "../../api/live";
import { Notice } from "../../ui/Notice";
import { permits, type Standing } from "../fly/commands/authority";
import { useStanding } from "../fly/commands/requests";
import { useVehicle } from "../fly/selection";
import { VehicleName } from "../fly/VehicleName";
import { ProblemList } from "./ProblemList";

function obstacle(vehicle: LiveVehicle | undefined, standing: Standing): string | undefined {
  if (!vehicle) return "Waiting for a vehicle. Its first start can take a minute.";
  if (standing === "viewer") return "A viewer cannot send missions.";
  if (!permits(standing, "load"))
    return `${vehicle.commander?.name} commands it. Take over in the Fly view.`;
  if (!vehicle.connected) return "The vehicle is not connected.";
  if (!vehicle.telemetry) return "The vehicle is starting.";
  if (vehicle.telemetry.allowed.includes("load")) return undefined;
  return `The vehicle takes no mission while it is ${vehicle.telemetry.phase}.`;
}

/** `text` is absent until the mission has passed its check. */
export function SendToVehicle({ text }: { text: string | undefined }) {
  const vehicle = useVehicle();
  const [, navigate] = useLocation();
  const [sending, setSending] = useState(false);
  const [failure, setFailure] = useState<{ text: string; error: unknown }>();
  const blocked = obstacle(vehicle, useStanding(vehicle));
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
      {error !== undefined && <Notice kind="error">{messageOf(error)}</Notice>}
      {error instanceof ApiError && <ProblemList problems={error.problems} kind="error" />}
      {error instanceof ApiError &&
        error.refusal.check?.findings.map(({ code, step, message, fix }) => (
          <p key={code + step}>
            Step {step + 1}: {message} {fix}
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
