"""Missions and plans. These routes are synchronous, so they run off the event loop."""

from typing import Any

from fastapi import APIRouter

from morphquad_backend.api.models import MissionDocument, MissionListing, MissionText, PlanView
from morphquad_backend.api.station import INTERNAL, TheStation
from morphquad_backend.library.catalog import all_missions, find_mission
from morphquad_backend.library.plan_view import plan_view
from morphquad_missions.schema import mission_schema

router = APIRouter()


@router.get("/missions", tags=[INTERNAL])
def list_missions() -> list[MissionListing]:
    return [MissionListing(id=mission.id, name=mission.name) for mission in all_missions()]


@router.get("/missions/{id}", tags=[INTERNAL])
def get_mission(id: str) -> MissionDocument:
    return find_mission(id)


@router.get("/mission-schema")
def get_mission_schema() -> dict[str, Any]:
    """The JSON Schema of a mission file."""
    return mission_schema()


@router.post("/plan", tags=[INTERNAL])
def plan(body: MissionText, station: TheStation) -> PlanView:
    return plan_view(body.text, station.airframe)
