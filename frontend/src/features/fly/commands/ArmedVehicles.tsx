import { Link, useLocation } from "wouter";
import { fleet, type LiveVehicle } from "../../../api/live";
import { RealityBadge } from "../../../ui/badges";
import { useStore } from "../../../ui/store";
import { alerts } from "../alerts/alerts";
import { selectVehicle, useVehicle } from "../selection";
import { isArmed, phaseOf } from "../status";
import { permits } from "./authority";
import { CommandButton } from "./CommandBar";
import { KillSwitch } from "./KillSwitch";
import { sendCommand, useStanding } from "./requests";

const STRIPS_IN_VIEW = 2;

function Strip({ vehicle }: { vehicle: LiveVehicle }) {
  const { id, simulated } = vehicle;
  const { text, tone } = phaseOf(vehicle);
  const alert = useStore(alerts).find(({ vehicleId }) => vehicleId === id);
  const standing = useStanding(vehicle);
  return (
    <section className="armed-strip" aria-label={`${id} is armed`} data-simulated={simulated}>
      <Link href="/fly" className="vehicle-name" onClick={() => selectVehicle(id)}>
        <b>{id}</b>
        <RealityBadge simulated={simulated} />
      </Link>
      <span className="phase" data-tone={tone}>
        {text}
      </span>
      <p data-level={alert?.level}>{alert?.message}</p>
      <CommandButton vehicle={vehicle} name="land" />
      {permits(standing, "kill") && <KillSwitch onKill={() => sendCommand(id, "kill")} />}
    </section>
  );
}

/** Land and kill for every armed vehicle whose own controls are not on the screen. */
export function ArmedVehicles() {
  const [location] = useLocation();
  const selected = useVehicle();
  const shownId = location === "/fly" ? selected?.id : undefined;
  const armed = useStore(fleet).vehicles.filter((each) => isArmed(each) && each.id !== shownId);
  return (
    <div className="armed-vehicles">
      <div className="armed-strips">
        {armed.map((vehicle) => (
          <Strip key={vehicle.id} vehicle={vehicle} />
        ))}
      </div>
      {armed.length > STRIPS_IN_VIEW && (
        <p className="armed-count">
          {armed.length} armed vehicles are in this list. Scroll it for the rest.
        </p>
      )}
    </div>
  );
}
