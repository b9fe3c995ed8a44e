"""The editor's questions. A worker process answers them, so they never hold up telemetry."""

from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from fastapi.concurrency import run_in_threadpool

from morphquad_backend.api.roles import OPERATOR, VIEWER
from morphquad_backend.api.station import INTERNAL, TheStation
from morphquad_backend.library import authoring
from morphquad_backend.models.authoring import CheckedPlan, Converted, Stretch
from morphquad_backend.models.base import FILE_BODY, MissionText

router = APIRouter(tags=[INTERNAL])


@router.post("/plan", response_model=CheckedPlan, dependencies=[VIEWER])
def plan(body: MissionText, station: TheStation) -> Response:
    """200 even if the check fails; 422 if the text cannot be planned."""
    answer = station.planner.run(authoring.checked_plan_json, body.text, station.airframe)
    # Someone is editing, so warm the simulator up for a likely rehearsal.
    station.rehearsals.warm()
    return Response(answer, media_type="application/json")


@router.post("/stretch", dependencies=[OPERATOR])
def stretch(body: MissionText, station: TheStation) -> Stretch:
    return station.planner.run(authoring.stretch, body.text, station.airframe)


@router.post("/convert", openapi_extra=FILE_BODY, dependencies=[OPERATOR])
async def convert(
    request: Request,
    station: TheStation,
    filename: Annotated[str, Query(max_length=1000)],
    name: Annotated[str | None, Query(max_length=1000, description="One of `names`")] = None,
) -> Converted:
    """The body is the file itself: another tool's mission, or one of ours in any encoding."""
    job = (await request.body(), filename, name, station.airframe)
    return await run_in_threadpool(lambda: station.planner.run(authoring.converted, *job))
