import { fleet, type LiveVehicle, watched } from "../../api/live";
import { storedText, useStore } from "../../ui/store";

const remembered = storedText("morphquad.vehicle");

// Chosen once, so that no vehicle that connects later can take the controls' place.
fleet.subscribe(() => {
  const ids = fleet.get().vehicles.map(({ id }) => id);
  if (ids.some((id) => id === watched.get())) return;
  watched.set(ids.find((id) => id === remembered.get()) ?? ids[0]);
});

export function selectVehicle(id: string): void {
  remembered.set(id);
  watched.set(id);
}

/** The vehicle that the controls act on. Only the operator changes it. */
export function useVehicle(): LiveVehicle | undefined {
  const id = useStore(watched);
  return useStore(fleet).vehicles.find((vehicle) => vehicle.id === id);
}
