"""Enters a flight's scene objects in the index, so that it can be found by their ids."""

from collections.abc import Mapping
from typing import Any

from sqlalchemy import Connection, delete, insert, select, update

from morphquad_agent.metrics import TaskResult
from morphquad_backend.archive.tables import CatalogueRow, FlightRow, ObjectRow
from morphquad_backend.database.columns import storable
from morphquad_missions.errors import MissionError
from morphquad_missions.reader import parse_mission

# No mission has a longer id, but a damaged log may, and PostgreSQL cannot index any length.
_MAX_ID_LENGTH = 200


def enter_objects(connection: Connection, flight: Mapping[Any, Any]) -> None:
    """`flight` is a row of the flights table, whose catalogue entry exists."""
    results = [TaskResult.model_validate(each) for each in flight["summary"].get("tasks", [])]
    tasks: dict[str, list[Any]] = {_key(name): [] for name in _scene_ids(flight["details"])}
    for result in results:
        tasks.setdefault(_key(result.object), []).append(result.model_dump(mode="json"))
    rows = [
        {"object_id": name, "searchable": name.casefold(), "task_count": len(on), "tasks": on}
        for name, on in tasks.items()
    ]
    if rows:
        connection.execute(insert(ObjectRow).values(flight_id=flight["id"]), rows)
    failed = any(result.result == "failed" for result in results)
    connection.execute(update(CatalogueRow).filter_by(id=flight["id"]).values(task_failed=failed))


def enter_older_objects(connection: Connection) -> None:
    """Of the flights that an earlier release archived. Singly, since their rows are large."""
    waiting = select(CatalogueRow.id).where(CatalogueRow.task_failed.is_(None))
    stored = select(FlightRow.id, FlightRow.summary, FlightRow.details)
    for flight_id in connection.scalars(waiting).all():
        connection.execute(delete(ObjectRow).filter_by(flight_id=flight_id))
        flight = connection.execute(stored.filter_by(id=flight_id)).mappings().one()
        enter_objects(connection, flight)


def _key(name: str) -> str:
    return storable(name)[:_MAX_ID_LENGTH]


def _scene_ids(details: Mapping[str, Any]) -> list[str]:
    if plan := details.get("plan"):
        return [solid["object_id"] for solid in plan["scene"]]
    try:
        return [item.id for item in parse_mission(details["mission_text"]).scene]
    except MissionError:  # A foreign log has no mission, and a newer agent's may be unreadable.
        return []
