"""The archive. These routes are synchronous, so they run off the event loop."""

from fastapi import APIRouter
from fastapi.responses import FileResponse

from morphquad_backend.api.models.flights import Flight, FlightListing, Series, Track
from morphquad_backend.api.roles import VIEWER
from morphquad_backend.api.sampling import SeriesQuery, TrackQuery
from morphquad_backend.api.station import INTERNAL, TheStation

router = APIRouter()


@router.get("/flights", dependencies=[VIEWER])
def list_flights(station: TheStation) -> list[FlightListing]:
    """Newest first."""
    return station.archive.index.newest_first()


@router.get("/flights/{id}", dependencies=[VIEWER])
def get_flight(id: str, station: TheStation) -> Flight:
    return station.archive.flight(id)


@router.get("/flights/{id}/samples.parquet", response_class=FileResponse, dependencies=[VIEWER])
def get_samples(id: str, station: TheStation) -> FileResponse:
    """Every control tick of an archived flight."""
    path = station.archive.file(id)
    return FileResponse(path, media_type="application/vnd.apache.parquet", filename=path.name)


@router.get("/flights/{id}/series", tags=[INTERNAL], dependencies=[VIEWER])
def get_series(id: str, station: TheStation, query: SeriesQuery) -> Series:
    """Works during the flight too."""
    return station.archive.read(id, query)


@router.get("/flights/{id}/track", tags=[INTERNAL], dependencies=[VIEWER])
def get_track(id: str, station: TheStation, query: TrackQuery) -> Track:
    """Works during the flight too."""
    return station.archive.read(id, query)
