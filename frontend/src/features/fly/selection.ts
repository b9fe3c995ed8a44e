import { fleet, type LiveVehicle } from "../../api/live";
import { createStore, useStore } from "../../ui/store";

export const selectedId = createStore<string | undefined>(undefined);

/** The vehicle being commanded: the first one heard, until the operator picks another. */
export function useVehicle(): LiveVehicle | undefined {
  const { vehicles } = useStore(fleet);
  const id = useStore(selectedId);
  return id === undefined ? vehicles[0] : vehicles.find((vehicle) => vehicle.id === id);
}
