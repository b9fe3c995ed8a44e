"""The archive. These routes are synchronous, so they run off the event loop."""

from datetime import UTC, datetime
from typing import Annotated

from fastapi import APIRouter, Query, Response

from morphquad_agent.channels import ERROR_CHANNELS
from morphquad_backend.api.downloads import download
from morphquad_backend.api.roles import VIEWER, Operator
from morphquad_backend.api.sampling import Seconds, SeriesQuery, TrackQuery, few_channels
from morphquad_backend.api.station import INTERNAL, TheStation
from morphquad_backend.archive import analysis, browsing
from morphquad_backend.archive.exports.formats import ENDINGS_AND_TYPES, blocks, exported
from morphquad_backend.archive.runs import flight_run
from morphquad_backend.archive.samples import clipped
from morphquad_backend.archive.thinning import check_channels
from morphquad_backend.models.browsing import (
    ArchivedTask,
    Facets,
    FlightFilter,
    FlightLabels,
    FlightQuery,
    HistoryPoint,
    KnownObject,
    TaskQuery,
)
from morphquad_backend.models.comparisons import ExportFormat
from morphquad_backend.models.flights import (
    Flight,
    FlightListing,
    FlightStats,
    Marks,
    Series,
    SpanStats,
    Track,
)

router = APIRouter()


@router.get("/flights", response_model=list[FlightListing], dependencies=[VIEWER])
def list_flights(station: TheStation, query: Annotated[FlightQuery, Query()]) -> Response:
    """Newest first, unless sorted otherwise."""
    listed = browsing.listed_json(station.archive.index.engine, query)
    return Response(listed, media_type="application/json")


@router.get("/flights/facets", tags=[INTERNAL], dependencies=[VIEWER])
def get_facets(station: TheStation, wanted: Annotated[FlightFilter, Query()]) -> Facets:
    return browsing.facets(station.archive.index.engine, wanted)


@router.get("/flights/history", tags=[INTERNAL], dependencies=[VIEWER])
def get_history(
    station: TheStation, wanted: Annotated[FlightFilter, Query()]
) -> list[HistoryPoint]:
    """The RMSE of the flights that match, oldest first."""
    return browsing.history(station.archive.index.engine, wanted)


@router.get("/objects", tags=[INTERNAL], dependencies=[VIEWER])
def list_objects(
    station: TheStation, wanted: Annotated[FlightFilter, Query()]
) -> list[KnownObject]:
    return browsing.objects(station.archive.index.engine, wanted)


# The id is not in the path, because it may be any text, such as `a/b` or `..`.
@router.get("/tasks", dependencies=[VIEWER])
def list_tasks(station: TheStation, wanted: Annotated[TaskQuery, Query()]) -> list[ArchivedTask]:
    """An object's history: every task on it, newest first."""
    return browsing.tasks_on(station.archive.index.engine, wanted)


@router.get("/flights/{id}", dependencies=[VIEWER])
def get_flight(id: str, station: TheStation) -> Flight:
    return station.archive.flight(id)


@router.patch("/flights/{id}")
def label_flight(
    id: str, body: FlightLabels, station: TheStation, principal: Operator
) -> FlightListing:
    changes = body.model_dump(exclude_none=True)
    with station.access.audit.attempt(principal, "label_flight", {"flight": id, **changes}):
        return station.archive.index.change(id, **changes)


@router.delete("/flights/{id}")
def delete_flight(id: str, station: TheStation, principal: Operator) -> FlightListing:
    """Takes the flight off the list. Nothing is erased."""
    with station.access.audit.attempt(principal, "delete_flight", {"flight": id}):
        return station.archive.index.change(id, deleted_at=datetime.now(UTC))


@router.post("/flights/{id}/restore")
def restore_flight(id: str, station: TheStation, principal: Operator) -> FlightListing:
    """Undoes a deletion."""
    with station.access.audit.attempt(principal, "restore_flight", {"flight": id}):
        return station.archive.index.change(id, deleted_at=None)


@router.get("/flights/{id}/samples.parquet", response_class=Response, dependencies=[VIEWER])
def get_samples(id: str, station: TheStation) -> Response:
    """Every control tick of an archived flight."""
    ending, media_type = ENDINGS_AND_TYPES["parquet"]
    return download(blocks(station.archive.file(id)), id + ending, media_type)


@router.get("/flights/{id}/original", response_class=Response, dependencies=[VIEWER])
def get_original(id: str, station: TheStation) -> Response:
    """The file from which the flight was imported."""
    origin = station.archive.flight(id).origin
    content = blocks(station.archive.original(id))
    return download(content, origin.filename if origin else id, "application/octet-stream")


@router.get("/flights/{id}/export/{format}", response_class=Response, dependencies=[VIEWER])
def export_flight(
    id: str,
    format: ExportFormat,
    station: TheStation,
    channels: str = "",
    start: Seconds = None,
    end: Seconds = None,
) -> Response:
    """`channels`, `start` and `end` choose what the SVG shows. The others hold the whole flight."""
    flight = station.archive.flight(id)
    ending, media_type = ENDINGS_AND_TYPES[format]
    name = f"{flight.mission_name[:80]}-{flight.started_at:%Y%m%dT%H%M%S}-{id[:6]}{ending}"
    if format not in ("svg", "html"):
        return download(exported(station.archive, flight, format), name, media_type)
    # The plotting libraries load only when they are needed.
    from morphquad_backend.reports.flights import flight_report
    from morphquad_backend.reports.panels import flight_panels
    from morphquad_backend.reports.svg import svg

    with flight_run(station.archive, id) as run:
        if format == "html":
            return download(flight_report(run, flight).encode(), name, media_type)
        names = few_channels(channels) or ERROR_CHANNELS
        check_channels(names, run.samples.columns)
        panels = flight_panels(run, names, clipped(run.samples, start, end))
        return download(svg(run.label, panels), name, media_type)


@router.get("/flights/{id}/series", tags=[INTERNAL], dependencies=[VIEWER])
def get_series(id: str, station: TheStation, query: SeriesQuery) -> Series:
    """Works during the flight too."""
    return station.archive.read(id, query)


@router.get("/flights/{id}/track", tags=[INTERNAL], dependencies=[VIEWER])
def get_track(id: str, station: TheStation, query: TrackQuery) -> Track:
    """Works during the flight too."""
    return station.archive.read(id, query)


@router.get("/flights/{id}/marks", tags=[INTERNAL], dependencies=[VIEWER])
def get_marks(id: str, station: TheStation) -> Marks:
    return station.archive.analysis(station.archive.flight(id)).marks


@router.get("/flights/{id}/stats", tags=[INTERNAL], dependencies=[VIEWER])
def get_stats(id: str, station: TheStation) -> FlightStats:
    """Of the whole flight, and of each step."""
    return station.archive.analysis(station.archive.flight(id)).stats


@router.get("/flights/{id}/span-stats", tags=[INTERNAL], dependencies=[VIEWER])
def get_span_stats(
    id: str, station: TheStation, start: Seconds = None, end: Seconds = None
) -> SpanStats:
    """Both ends are included."""
    return station.archive.read(id, lambda samples: analysis.span_stats(samples, start, end))
