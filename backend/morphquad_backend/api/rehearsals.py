"""Rehearsals. These routes are synchronous, so they run off the event loop."""

from typing import Annotated

from fastapi import APIRouter, Query

from morphquad_backend.api.roles import OPERATOR, VIEWER
from morphquad_backend.api.sampling import SeriesQuery, TrackQuery
from morphquad_backend.api.station import INTERNAL, TheStation
from morphquad_backend.models.flights import Series, Track
from morphquad_backend.models.rehearsals import Rehearsal, RehearsalRequest

router = APIRouter(tags=[INTERNAL])


@router.post("/rehearsals", status_code=202, dependencies=[OPERATOR])
def start_rehearsal(body: RehearsalRequest, station: TheStation) -> Rehearsal:
    """Flies whatever the check says. 429 when too many are waiting."""
    return station.rehearsals.start(body.text, body.wind)


@router.get("/rehearsals", dependencies=[VIEWER])
def list_rehearsals(
    station: TheStation, mission_hash: Annotated[str, Query(pattern="^[0-9a-f]{64}$")]
) -> list[Rehearsal]:
    """The finished rehearsals of one text, newest first."""
    return station.rehearsals.store.of_mission(mission_hash)


@router.get("/rehearsals/{id}", dependencies=[VIEWER])
def get_rehearsal(id: str, station: TheStation) -> Rehearsal:
    return station.rehearsals.get(id)


@router.delete("/rehearsals/{id}", dependencies=[OPERATOR])
def cancel_rehearsal(id: str, station: TheStation) -> Rehearsal:
    """One that has already ended is left as it is."""
    return station.rehearsals.cancel(id)


@router.get("/rehearsals/{id}/series", dependencies=[VIEWER])
def get_rehearsal_series(id: str, station: TheStation, query: SeriesQuery) -> Series:
    with station.rehearsals.samples(id) as samples:
        return query(samples)


@router.get("/rehearsals/{id}/track", dependencies=[VIEWER])
def get_rehearsal_track(id: str, station: TheStation, query: TrackQuery) -> Track:
    with station.rehearsals.samples(id) as samples:
        return query(samples)
