import { Tabs } from "@radix-ui/themes";
import type { LiveVehicle } from "../../api/live";
import type { PlanView } from "../../api/types";
import { permits, type Standing } from "./commands/authority";
import { useStanding } from "./commands/requests";
import { WindingForm } from "./commands/WindingForm";
import { Progress } from "./instruments/Progress";
import { JogPad } from "./jog/JogPad";
import { Simulator } from "./Simulator";
import { Tuning } from "./Tuning";

function jogObstacle({ connected, telemetry }: LiveVehicle, standing: Standing) {
  if (!permits(standing, "jog")) return "Only the vehicle's commander can jog it.";
  if (!connected) return "The vehicle is not connected.";
  return telemetry?.allowed.includes("jog")
    ? undefined
    : "Jog moves the vehicle slowly by hand. Press Pause or Hold in flight, and switch it on once the vehicle hovers. After Pause, Resume flies back to the path.";
}

/** What is needed one at a time. Leaving the Jog tab turns jog off. */
export function Workbench({ vehicle, plan }: { vehicle: LiveVehicle; plan: PlanView | undefined }) {
  const { id, telemetry, simulated, connected } = vehicle;
  const standing = useStanding(vehicle);
  const can = (action: string) =>
    connected && permits(standing, action) && !!telemetry?.allowed.includes(action);
  return (
    <Tabs.Root defaultValue="mission" className="panel grow workbench">
      <Tabs.List size="1">
        <Tabs.Trigger value="mission">Mission</Tabs.Trigger>
        <Tabs.Trigger value="jog">Jog</Tabs.Trigger>
        <Tabs.Trigger value="tuning">Tuning</Tabs.Trigger>
        {simulated && <Tabs.Trigger value="simulator">Simulator</Tabs.Trigger>}
      </Tabs.List>
      <Tabs.Content value="mission" className="panel-body">
        {telemetry?.winding && !telemetry.winding.confirmed && (
          <WindingForm
            // Corrections to one count of turns must not carry over to the next.
            key={telemetry.winding.count_id}
            vehicleId={id}
            winding={telemetry.winding}
            range={telemetry.gimbal_range}
            permitted={permits(standing, "confirm_winding")}
            live={connected && !vehicle.stale}
          />
        )}
        <Progress telemetry={telemetry} plan={plan} />
      </Tabs.Content>
      <Tabs.Content value="jog" className="panel-body">
        <JogPad vehicleId={id} obstacle={jogObstacle(vehicle, standing)} />
      </Tabs.Content>
      <Tabs.Content value="tuning" className="panel-body">
        <Tuning
          vehicleId={id}
          version={connected ? telemetry?.settings_version : undefined}
          permitted={connected && permits(standing, "tune")}
        />
      </Tabs.Content>
      <Tabs.Content value="simulator" className="panel-body">
        <Simulator vehicleId={id} canDisturb={can("disturb")} canReset={can("reset")} />
      </Tabs.Content>
    </Tabs.Root>
  );
}
