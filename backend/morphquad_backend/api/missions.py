"""The library. These routes are synchronous, so they run off the event loop."""

import re
from typing import Annotated, Any
from urllib.parse import quote

from fastapi import APIRouter, Path, Query, Response

from morphquad_backend.api.roles import OPERATOR, VIEWER
from morphquad_backend.api.station import INTERNAL, TheStation
from morphquad_backend.library.shipped import templates
from morphquad_backend.models.base import MissionText
from morphquad_backend.models.library import (
    MAX_VERSION,
    Archiving,
    MissionDocument,
    MissionListing,
    MissionSave,
    MissionVersion,
    Template,
    VersionListing,
)
from morphquad_missions.schema import mission_schema

router = APIRouter()


@router.get("/mission-schema", dependencies=[VIEWER])
def get_mission_schema() -> dict[str, Any]:
    """The JSON Schema of a mission file."""
    return mission_schema()


@router.get("/templates", tags=[INTERNAL], dependencies=[VIEWER])
def list_templates() -> list[Template]:
    return templates()


@router.get("/missions", tags=[INTERNAL], dependencies=[VIEWER])
def list_missions(
    station: TheStation,
    q: Annotated[str, Query(max_length=200, description="Words in the name or description")] = "",
    archived: bool = False,
) -> list[MissionListing]:
    """The last saved first, then the examples."""
    return station.library.search(q, archived)


@router.post("/missions", tags=[INTERNAL], status_code=201, dependencies=[OPERATOR])
def create_mission(body: MissionText, station: TheStation) -> MissionDocument:
    """Unfinished work can be saved: the text need not be a valid mission."""
    return station.library.create(body.text)


@router.get("/missions/{id}", tags=[INTERNAL], dependencies=[VIEWER])
def get_mission(id: str, station: TheStation) -> MissionDocument:
    return station.library.get(id)


@router.put("/missions/{id}", tags=[INTERNAL], dependencies=[OPERATOR])
def save_mission(id: str, body: MissionSave, station: TheStation) -> MissionDocument:
    """Adds a version. 409 with `newer` if `base_version` is no longer the newest."""
    return station.library.save(id, body.text, body.base_version)


@router.get("/missions/{id}/versions", tags=[INTERNAL], dependencies=[VIEWER])
def list_versions(id: str, station: TheStation) -> list[VersionListing]:
    """Newest first."""
    return station.library.history(id)


@router.get("/missions/{id}/versions/{version}", tags=[INTERNAL], dependencies=[VIEWER])
def get_version(
    id: str, version: Annotated[int, Path(ge=1, le=MAX_VERSION)], station: TheStation
) -> MissionVersion:
    return station.library.version(id, version)


@router.post("/missions/{id}/duplicate", tags=[INTERNAL], status_code=201, dependencies=[OPERATOR])
def duplicate_mission(id: str, station: TheStation) -> MissionDocument:
    return station.library.duplicate(id)


@router.put("/missions/{id}/archived", tags=[INTERNAL], dependencies=[OPERATOR])
def archive_mission(id: str, body: Archiving, station: TheStation) -> MissionDocument:
    """Hides a mission from the list, or restores it. Nothing is deleted."""
    return station.library.set_archived(id, body.archived)


@router.get(
    "/missions/{id}/download", tags=[INTERNAL], response_class=Response, dependencies=[VIEWER]
)
def download_mission(id: str, station: TheStation) -> Response:
    mission = station.library.get(id)
    stem = "-".join(re.findall(r"\w+", mission.name.lower()))[:60] or "mission"
    disposition = f"attachment; filename*=UTF-8''{quote(stem)}.yaml"
    return Response(mission.text, 200, {"Content-Disposition": disposition}, "application/yaml")
