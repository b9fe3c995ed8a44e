"""The services that routes delegate to."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Annotated, Self

from fastapi import Depends
from starlette.requests import HTTPConnection

from morphquad_agent.airframe import Airframe
from morphquad_backend.accounts.gate import Gate
from morphquad_backend.archive.store import Archive
from morphquad_backend.database.engine import open_database
from morphquad_backend.fleet.fleet import Fleet
from morphquad_backend.library import authoring
from morphquad_backend.library.plan_view import plan_view
from morphquad_backend.library.store import Library
from morphquad_backend.rehearsals.queue import Rehearsals
from morphquad_backend.rehearsals.store import RehearsalStore
from morphquad_backend.workers.warming import warm_simulator
from morphquad_backend.workers.worker import Worker

# Tags routes that only the page needs. They may change in any release.
INTERNAL = "internal"
# Both give way to the server and to a vehicle on the same machine.
PLANNER_NICENESS, SIMULATOR_NICENESS = 1, 5


@dataclass(frozen=True)
class Station:
    gate: Gate
    fleet: Fleet
    archive: Archive
    library: Library
    rehearsals: Rehearsals
    planner: Worker
    airframe: Airframe  # For plans that name no vehicle.

    @classmethod
    def open(cls, data: Path, token: str, airframe: Airframe) -> Self:
        planner = Worker(partial(authoring.warm_up, data, airframe), PLANNER_NICENESS)
        simulator = Worker(partial(warm_simulator, data, airframe), SIMULATOR_NICENESS)
        engine = open_database(data / "archive" / "index.sqlite")
        store = RehearsalStore(data / "rehearsals", engine)
        planner.start()
        return cls(
            gate=Gate(token),
            fleet=Fleet(),
            archive=Archive(data / "archive", engine, lambda *job: planner.run(plan_view, *job)),
            library=Library(engine, planner),
            rehearsals=Rehearsals(store, planner, simulator, airframe),
            planner=planner,
            airframe=airframe,
        )

    def close(self) -> None:
        self.rehearsals.close()
        self.planner.close()


async def _station(connection: HTTPConnection) -> Station:
    station: Station = connection.app.state.station
    return station


TheStation = Annotated[Station, Depends(_station)]
