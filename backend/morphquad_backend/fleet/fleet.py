"""The vehicles that this server has heard from, on its own links or through another server."""

import time
from collections.abc import Callable, Collection
from typing import Protocol

from morphquad_agent.protocol.events import with_alerts
from morphquad_backend.errors import Conflict, NotFound
from morphquad_backend.fleet.alerts import link_down
from morphquad_backend.fleet.clock import STALE_S
from morphquad_backend.fleet.relayed import NAME_HELD_S, RelayedVehicle, VehicleReport
from morphquad_backend.fleet.vehicle import LinkedVehicle
from morphquad_backend.fleet.viewers import Glances, Viewers
from morphquad_backend.models.access import Commander
from morphquad_backend.models.vehicles import FlightArchived, Vehicle

MAX_NAMES_SHOWN = 20


class Commanders(Protocol):
    def commander(self, vehicle_id: str) -> Commander | None: ...

    def on_arrival(self, vehicle_id: str) -> None:
        """Called when a vehicle links to this server, perhaps after being linked to another."""


class OtherServers(Protocol):
    def share(self, report: VehicleReport) -> None: ...

    def tell(self, news: str) -> None: ...


class Fleet:
    """Every known vehicle, by name. Each is linked to this server or relayed, never both."""

    def __init__(self, commanders: Commanders) -> None:
        self.viewers = Viewers()
        self.relay: OtherServers | None = None
        self._commanders = commanders
        self._glances = Glances()
        self._linked: dict[str, LinkedVehicle] = {}
        self._relayed: dict[str, RelayedVehicle] = {}

    def views(self) -> list[Vehicle]:
        return [self.view(name) for name in sorted([*self._linked, *self._relayed])]

    def view(self, name: str) -> Vehicle:
        if relayed := self._relayed.get(name):
            return relayed.view()
        return self.find(name).view(self._commanders.commander(name))

    def linked(self) -> list[LinkedVehicle]:
        return [vehicle for vehicle in list(self._linked.values()) if vehicle.connected]

    def find(self, name: str) -> LinkedVehicle:
        """Requests for a relayed vehicle come here only when its server cannot be reached."""
        if name in self._relayed:
            raise Conflict(
                f"{name} is not connected to a server that this one can reach; "
                "nothing was sent or queued"
            )
        if name not in self._linked:
            known = sorted([*self._linked, *self._relayed])
            more = " and more" if known[MAX_NAMES_SHOWN:] else ""
            names = ", ".join(known[:MAX_NAMES_SHOWN]) or "none"
            raise NotFound(f"no vehicle {name!r}; known vehicles: {names}{more}")
        return self._linked[name]

    def join(self, vehicle: LinkedVehicle) -> None:
        name = vehicle.info.name
        taken = Conflict(f"another vehicle is connected as {name}")
        if holder := self._linked.get(name):
            alive = holder.connected and time.monotonic() - holder.heard_at < NAME_HELD_S
            if alive and holder.instance != vehicle.instance:
                raise taken
            holder.on_disconnect()
            vehicle.alerts = holder.alerts
        else:
            if relayed := self._relayed.get(name):
                if relayed.report().is_live and relayed.sent.instance != vehicle.instance:
                    raise taken
                vehicle.alerts.add(*self._relayed.pop(name).sent.vehicle.alerts)
            self._commanders.on_arrival(name)
        self._linked[name] = vehicle

    def announce(self, vehicle: LinkedVehicle) -> None:
        if self._linked.get(vehicle.info.name) is vehicle:
            view = self.view(vehicle.info.name)
            glance = self._glances.is_due(view)
            self.viewers.show(view, glance)
            if self.relay:
                self.relay.share(_report(vehicle, view, glance))

    def announce_archived(self, news: FlightArchived) -> None:
        text = news.model_dump_json()
        self.viewers.tell(text)
        if self.relay:
            self.relay.tell(text)

    def acknowledge(self, name: str, ids: Collection[str]) -> None:
        if relayed := self._relayed.get(name):
            vehicle = relayed.sent.vehicle
            vehicle.alerts = [alert for alert in vehicle.alerts if alert.id not in ids]
            return self.viewers.show(relayed.view(), glance=True)
        linked = self.find(name)
        linked.alerts.acknowledge(ids)
        # A connected vehicle's next frame shows it, and a repeated frame would pass for a new one.
        if not linked.view().connected:
            self.announce(linked)

    def server_of(self, name: str) -> str | None:
        """None unless the vehicle is relayed."""
        return relayed.server if (relayed := self._relayed.get(name)) else None

    def server_of_flight(self, flight_id: str) -> str | None:
        for relayed in self._relayed.values():
            telemetry = relayed.sent.vehicle.telemetry
            if telemetry and telemetry.flight_id == flight_id:
                return relayed.server
        return None

    def relayed_names(self) -> set[str]:
        return set(self._relayed)

    def hear(self, new: RelayedVehicle) -> None:
        name = new.sent.vehicle.id
        if new.delay_s > STALE_S or not self._gives_way(name, new):
            return
        if linked := self._linked.pop(name, None):
            linked.on_disconnect()
        old, self._relayed[name] = self._relayed.get(name), new
        view = new.view()
        if view.connected or not old or not Glances.alike(old.sent.vehicle, view):
            self.viewers.show(view, new.sent.glance)

    def share_silent(self) -> None:
        """Vehicles that send nothing are repeated, for servers that started after they left."""
        for name, vehicle in self._linked.items():
            if self.relay and not (view := self.view(name)).connected:
                self.relay.share(_report(vehicle, view, glance=True))

    def lose_relayed(self, is_lost: Callable[[str], bool]) -> None:
        """Marks the vehicles of the servers that can no longer be reached."""
        lost = set(filter(is_lost, {each.server for each in self._relayed.values()}))
        for relayed in self._relayed.values():
            vehicle = relayed.sent.vehicle
            if relayed.server in lost and vehicle.connected:
                vehicle.connected = False
                if vehicle.telemetry and vehicle.telemetry.phase != "disarmed":
                    vehicle.alerts = with_alerts(vehicle.alerts, [link_down(vehicle.id)])
                self.viewers.show(relayed.view(), glance=True)

    def _gives_way(self, name: str, new: RelayedVehicle) -> bool:
        if linked := self._linked.get(name):
            return new.report().outranks(_report(linked, linked.view(), glance=False))
        if old := self._relayed.get(name):
            if old.server == new.server:
                return new.sent_at >= old.sent_at
            return new.report().outranks(old.report())
        return True


def _report(vehicle: LinkedVehicle, view: Vehicle, glance: bool) -> VehicleReport:
    return VehicleReport(
        instance=vehicle.instance, joined_at=vehicle.joined_at, glance=glance, vehicle=view
    )
