"""The services that routes delegate to."""

from dataclasses import dataclass
from typing import Annotated

from fastapi import Depends
from starlette.requests import HTTPConnection

from morphquad_agent.airframe import Airframe
from morphquad_backend.accounts.gate import Gate
from morphquad_backend.archive.store import Archive
from morphquad_backend.fleet.fleet import Fleet

# Tags routes that only the page needs. They may change in any release.
INTERNAL = "internal"


@dataclass(frozen=True)
class Station:
    gate: Gate
    fleet: Fleet
    archive: Archive
    airframe: Airframe  # For plans that name no vehicle.


async def _station(connection: HTTPConnection) -> Station:
    station: Station = connection.app.state.station
    return station


TheStation = Annotated[Station, Depends(_station)]
