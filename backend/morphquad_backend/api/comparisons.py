"""Several runs at once. These routes are synchronous, so they run off the event loop."""

from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Annotated, Literal

from fastapi import APIRouter, Depends, Query, Response

from morphquad_agent.channels import ERROR_CHANNELS
from morphquad_backend.api.downloads import download
from morphquad_backend.api.roles import VIEWER
from morphquad_backend.api.sampling import comma_separated, few_channels
from morphquad_backend.api.station import INTERNAL, TheStation
from morphquad_backend.archive.comparing import compare
from morphquad_backend.archive.exports.formats import ENDINGS_AND_TYPES
from morphquad_backend.archive.runs import Run, flight_run, rehearsal_run
from morphquad_backend.errors import BadRequest
from morphquad_backend.models.comparisons import Alignment, Comparison

MAX_RUNS = 20

router = APIRouter(tags=[INTERNAL])


@dataclass(frozen=True)
class _Compared:
    runs: list[Run]
    airborne: bool
    comparison: Comparison


def _compared(
    station: TheStation,
    flights: Annotated[str, Query(description="Comma-separated ids")] = "",
    rehearsals: Annotated[str, Query(description="Comma-separated ids")] = "",
    channels: Annotated[str, Query(description="Comma-separated; the errors by default")] = "",
    align: Alignment = "start",
    airborne: Annotated[bool, Query(description="Crop each run to its time in the air")] = False,
    buckets: Annotated[int, Query(ge=1, le=2000)] = 400,
) -> Iterator[_Compared]:
    flown, rehearsed = comma_separated(flights), comma_separated(rehearsals)
    if not 1 <= len(flown) + len(rehearsed) <= MAX_RUNS:
        raise BadRequest(f"name 1 to {MAX_RUNS} flights or rehearsals")
    names, queue = few_channels(channels) or ERROR_CHANNELS, station.rehearsals
    with ExitStack() as stack:
        runs = [stack.enter_context(flight_run(station.archive, each)) for each in flown]
        for each in rehearsed:
            runs.append(rehearsal_run(queue.get(each), stack.enter_context(queue.samples(each))))
        yield _Compared(runs, airborne, compare(runs, names, align, airborne, buckets))


Compared = Annotated[_Compared, Depends(_compared)]


@router.get("/comparison", dependencies=[VIEWER])
def get_comparison(compared: Compared) -> Comparison:
    return compared.comparison


@router.get("/comparison/export/{format}", response_class=Response, dependencies=[VIEWER])
def export_comparison(
    format: Literal["html", "svg"],
    compared: Compared,
    figure: Literal["series", "envelope", "distribution"] = "series",
) -> Response:
    """`figure` chooses what the SVG shows."""
    # The plotting libraries load only when they are needed.
    from morphquad_backend.reports.flights import comparison_report
    from morphquad_backend.reports.panels import comparison_panels
    from morphquad_backend.reports.svg import svg

    ending, media_type = ENDINGS_AND_TYPES[format]
    if format == "html":
        report = comparison_report(compared.runs, compared.comparison, compared.airborne)
        return download(report.encode(), f"comparison{ending}", media_type)
    title = f"Comparison of {len(compared.runs)} runs"
    drawn = svg(title, comparison_panels(compared.comparison, figure))
    return download(drawn, f"comparison-{figure}{ending}", media_type)
