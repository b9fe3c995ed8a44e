"""The archive. These routes are synchronous, so they run off the event loop."""

from typing import Annotated

from fastapi import APIRouter, Query

from morphquad_agent.link.channels import ERROR_CHANNELS
from morphquad_backend.api.models import Flight, FlightListing, Series, Track
from morphquad_backend.api.station import INTERNAL, TheStation
from morphquad_backend.archive import thinning

router = APIRouter()
Seconds = Annotated[float | None, Query(allow_inf_nan=False)]


@router.get("/flights")
def list_flights(station: TheStation) -> list[FlightListing]:
    """Newest first."""
    return station.archive.index.newest_first()


@router.get("/flights/{id}")
def get_flight(id: str, station: TheStation) -> Flight:
    return station.archive.flight(id)


@router.get("/flights/{id}/series", tags=[INTERNAL])
def get_series(
    id: str,
    station: TheStation,
    channels: Annotated[str, Query(description="Comma-separated; the errors by default")] = "",
    start: Seconds = None,
    end: Seconds = None,
    buckets: Annotated[int, Query(ge=1, le=5000)] = 500,
) -> Series:
    """Works during the flight too."""
    names = list(dict.fromkeys(filter(None, channels.split(",")))) or list(ERROR_CHANNELS)
    return station.archive.read(id, lambda each: thinning.series(each, names, start, end, buckets))


@router.get("/flights/{id}/track", tags=[INTERNAL])
def get_track(
    id: str, station: TheStation, points: Annotated[int, Query(ge=2, le=20_000)] = 2000
) -> Track:
    """Works during the flight too."""
    return station.archive.read(id, lambda samples: thinning.track(samples, points))
