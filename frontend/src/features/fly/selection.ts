import { fleet, type LiveVehicle } from "../../api/live";
import { createStore, storedText, useStore } from "../../ui/store";

const remembered = storedText("morphquad.vehicle");
const selectedId = createStore<string | undefined>(undefined);

// Chosen once, so that no vehicle that connects later can take the controls' place.
fleet.subscribe(() => {
  const ids = fleet.get().vehicles.map(({ id }) => id);
  if (ids.some((id) => id === selectedId.get())) return;
  selectedId.set(ids.find((id) => id === remembered.get()) ?? ids[0]);
});

export function selectVehicle(id: string): void {
  remembered.set(id);
  selectedId.set(id);
}

/** The vehicle that the controls act on. Only the operator changes it. */
export function useVehicle(): LiveVehicle | undefined {
  const id = useStore(selectedId);
  return useStore(fleet).vehicles.find((vehicle) => vehicle.id === id);
}
