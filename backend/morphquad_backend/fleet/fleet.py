"""The vehicles that this server has heard from."""

import time
from collections.abc import Callable

from morphquad_backend.api.models.access import Commander
from morphquad_backend.api.models.live import VehicleFrame
from morphquad_backend.api.models.vehicles import Vehicle
from morphquad_backend.errors import Conflict, NotFound
from morphquad_backend.fleet.vehicle import RemoteVehicle
from morphquad_backend.fleet.viewers import Viewers

# A name is free for another process once its holder has been silent for this long.
NAME_HELD_S = 2.0


class Fleet:
    def __init__(self, commander: Callable[[str], Commander | None]) -> None:
        self._commander = commander
        self.viewers = Viewers()
        self._vehicles: dict[str, RemoteVehicle] = {}

    def views(self) -> list[Vehicle]:
        return [self._view(vehicle) for _, vehicle in sorted(self._vehicles.items())]

    def find(self, vehicle_id: str) -> RemoteVehicle:
        if vehicle_id not in self._vehicles:
            known = ", ".join(sorted(self._vehicles)) or "none"
            raise NotFound(f"no vehicle {vehicle_id!r}; known vehicles: {known}")
        return self._vehicles[vehicle_id]

    def join(self, vehicle: RemoteVehicle) -> None:
        name = vehicle.info.name
        if holder := self._vehicles.get(name):
            alive = holder.connected and time.monotonic() - holder.heard_at < NAME_HELD_S
            if alive and holder.instance != vehicle.instance:
                raise Conflict(f"another vehicle is connected as {name}")
            holder.on_disconnect()
            vehicle.alerts = holder.alerts
        self._vehicles[name] = vehicle

    def announce(self, vehicle: RemoteVehicle) -> None:
        if self._vehicles.get(vehicle.info.name) is vehicle:
            self.viewers.publish(VehicleFrame(vehicle=self._view(vehicle)))

    def _view(self, vehicle: RemoteVehicle) -> Vehicle:
        return vehicle.view(self._commander(vehicle.info.name))
