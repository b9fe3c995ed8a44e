"""The services that routes delegate to."""

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Annotated, Self

from fastapi import Depends
from starlette.requests import HTTPConnection

from morphquad_agent.airframe import Airframe
from morphquad_backend.accounts.access import Access
from morphquad_backend.accounts.authority import Authority
from morphquad_backend.archive.importing import Imports
from morphquad_backend.archive.store import Archive
from morphquad_backend.cluster.membership import new_job_id, open_bus
from morphquad_backend.fleet.fleet import Fleet
from morphquad_backend.library import authoring
from morphquad_backend.library.plan_view import plan_view
from morphquad_backend.library.store import Library
from morphquad_backend.rehearsals.queue import Rehearsals
from morphquad_backend.rehearsals.store import RehearsalStore
from morphquad_backend.settings import Settings
from morphquad_backend.storage.stores import Stores, open_stores
from morphquad_backend.workers.warming import warm_simulator
from morphquad_backend.workers.worker import Worker

if TYPE_CHECKING:
    from morphquad_backend.cluster.bus import Bus

# Tags routes that only the page needs. They may change in any release.
INTERNAL = "internal"
# Both workers run at a lower priority than the server and any agent on the same machine.
PLANNER_NICENESS, SIMULATOR_NICENESS = 1, 5


@dataclass(frozen=True)
class Station:
    """One server's services, which the routes delegate to."""

    access: Access
    fleet: Fleet
    archive: Archive
    imports: Imports
    library: Library
    rehearsals: Rehearsals
    stores: Stores
    bus: "Bus | None"  # None for a server on its own.
    planner: Worker
    airframe: Airframe  # For plans that name no vehicle.

    @classmethod
    def open(cls, settings: Settings, token: str, airframe: Airframe) -> Self:
        bus = open_bus(settings)
        data, stores = settings.data, open_stores(settings)
        engine = stores.engine
        planner = Worker(partial(authoring.warm_up, data, airframe), PLANNER_NICENESS)
        simulator = Worker(partial(warm_simulator, data, airframe), SIMULATOR_NICENESS)
        store = RehearsalStore(stores)
        access = Access(
            engine,
            token,
            lambda vehicle_id: _is_disarmed(fleet, vehicle_id),
            shared=bus is not None,
        )
        fleet: Fleet = Fleet(access.authority)
        archive = Archive(
            stores.scratch / "archive",
            engine,
            lambda *job: planner.run(plan_view, *job),
            stores.files,
        )
        planner.start()
        return cls(
            access=access,
            fleet=fleet,
            archive=archive,
            imports=Imports(stores.scratch / "uploads", archive, partial(new_job_id, bus)),
            library=Library(engine, planner),
            rehearsals=Rehearsals(store, planner, simulator, airframe, partial(new_job_id, bus)),
            stores=stores,
            bus=bus,
            planner=planner,
            airframe=airframe,
        )

    @property
    def authority(self) -> Authority:
        return self.access.authority

    def close(self) -> None:
        self.access.flush()
        self.imports.close()
        self.rehearsals.close()
        self.planner.close()


def _is_disarmed(fleet: Fleet, vehicle_id: str) -> bool:
    telemetry = fleet.find(vehicle_id).view().telemetry
    return telemetry is not None and "load" in telemetry.allowed


async def _station(connection: HTTPConnection) -> Station:
    station: Station = connection.app.state.station
    return station


TheStation = Annotated[Station, Depends(_station)]
