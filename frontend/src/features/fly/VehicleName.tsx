import { Select } from "@radix-ui/themes";
import { fleet } from "../../api/live";
import type { Vehicle } from "../../api/types";
import { RealityBadge } from "../../ui/badges";
import { useStore } from "../../ui/store";
import { selectVehicle } from "./selection";

export function VehicleName({ vehicle }: { vehicle: Vehicle }) {
  const { vehicles } = useStore(fleet);
  return (
    <div className="vehicle-name">
      {vehicles.length > 1 ? (
        <Select.Root value={vehicle.id} onValueChange={selectVehicle}>
          <Select.Trigger aria-label="Vehicle" />
          <Select.Content position="popper">
            {vehicles.map(({ id, simulated }) => (
              <Select.Item key={id} value={id}>
                {id}
                {id !== vehicle.id && (simulated ? " (simulated)" : " (real aircraft)")}
              </Select.Item>
            ))}
          </Select.Content>
        </Select.Root>
      ) : (
        <b>{vehicle.id}</b>
      )}
      <RealityBadge simulated={vehicle.simulated} />
    </div>
  );
}
