"""Searches the catalogue."""

from datetime import UTC, datetime
from typing import Any

from sqlalchemy import ColumnElement, Engine, func, or_, select

from morphquad_backend.archive.tables import CatalogueRow as Entry
from morphquad_backend.archive.tables import ObjectRow, TagRow
from morphquad_backend.database.columns import Bytewise
from morphquad_backend.errors import BadRequest
from morphquad_backend.models.browsing import (
    ArchivedTask,
    Facet,
    Facets,
    FlightFilter,
    FlightQuery,
    HistoryPoint,
    KnownObject,
    TaskQuery,
)
from morphquad_backend.models.flights import FlightListing

MAX_FACETS = 500
_SORTED_BY: dict[str, Any] = {
    "date": Entry.started_at,
    "mission": func.lower(Bytewise(Entry.mission_name)),
    "vehicle": func.lower(func.nullif(Bytewise(Entry.vehicle_id), "")),
    "outcome": Entry.outcome,
    "rmse": Entry.rmse_m,
    "duration": Entry.duration_s,
    "tag": Bytewise(Entry.first_tag),
    "kind": Entry.kind,
}


def listed_json(engine: Engine, query: FlightQuery) -> str:
    """A JSON list of FlightListing. Flights without the sorted value come last."""
    key = _SORTED_BY[query.sort]
    order = (key.asc() if query.order == "asc" else key.desc()).nulls_last()
    ties = [Entry.id] if query.sort == "date" else [Entry.started_at.desc(), Entry.id]
    rows = select(Entry.listing).where(*_conditions(query)).order_by(order, *ties)
    with engine.connect() as connection:
        found = connection.scalars(rows.limit(query.limit).offset(query.offset)).all()
    return f"[{','.join(found)}]"


def facets(engine: Engine, wanted: FlightFilter) -> Facets:
    """Counts the matching flights by mission, vehicle, kind, outcome and tag."""
    conditions = _conditions(wanted)
    with engine.connect() as connection:

        def counted(column: Any, *joins: ColumnElement[bool]) -> list[Facet]:
            query = select(column, func.count()).where(*conditions, *joins, column != "")
            query = query.group_by(column).order_by(func.count().desc(), Bytewise(column))
            rows = connection.execute(query.limit(MAX_FACETS))
            return [Facet(value=value, count=count) for value, count in rows]

        kinds = counted(Entry.kind)
        return Facets(
            total=sum(kind.count for kind in kinds),
            missions=counted(Entry.mission_name),
            vehicles=counted(Entry.vehicle_id),
            kinds=kinds,
            outcomes=counted(Entry.outcome),
            tags=counted(TagRow.tag, TagRow.flight_id == Entry.id),
        )


def history(engine: Engine, wanted: FlightFilter) -> list[HistoryPoint]:
    """The tracking error of each matching flight, oldest first."""
    query = select(*(getattr(Entry, name) for name in HistoryPoint.model_fields))
    query = query.where(*_conditions(wanted)).order_by(Entry.started_at, Entry.id)
    with engine.connect() as connection:
        return [HistoryPoint(**row) for row in connection.execute(query).mappings()]


def objects(engine: Engine, wanted: FlightFilter) -> list[KnownObject]:
    """The matching flights' objects, those with most tasks first. Words pick among their ids."""
    tasks = func.sum(ObjectRow.task_count)
    query = select(ObjectRow.object_id, func.count(), tasks).where(ObjectRow.flight_id == Entry.id)
    query = query.where(*_conditions(wanted)).group_by(ObjectRow.object_id)
    if wanted.object is not None:
        query = query.where(ObjectRow.object_id == wanted.object)
    elif words := _words(wanted):
        query = query.where(or_(*map(_id_contains, words)))
    query = query.order_by(tasks.desc(), Bytewise(ObjectRow.object_id)).limit(MAX_FACETS)
    with engine.connect() as connection:
        rows = connection.execute(query)
        return [KnownObject(id=name, flights=flights, tasks=count) for name, flights, count in rows]


def tasks_on(engine: Engine, wanted: TaskQuery) -> list[ArchivedTask]:
    """Every task on one object in the matching flights, newest first."""
    query = select(Entry.listing, ObjectRow.tasks).where(ObjectRow.flight_id == Entry.id)
    query = query.where(ObjectRow.object_id == wanted.object, ObjectRow.task_count > 0)
    query = query.where(*_conditions(wanted)).order_by(Entry.started_at.desc(), Entry.id)
    found = []
    with engine.connect() as connection:
        for listing, tasks in connection.execute(query):
            flight = FlightListing.model_validate_json(listing)
            facts = flight.model_dump(include=set(ArchivedTask.model_fields))
            found += [ArchivedTask(flight_id=flight.id, task=t, **facts) for t in reversed(tasks)]
    return found


def _words(wanted: FlightFilter) -> set[str]:
    return set(wanted.q.casefold().split())


def _id_contains(word: str) -> ColumnElement[bool]:
    return ObjectRow.searchable.contains(word, autoescape=True)


def _has_object(condition: ColumnElement[bool]) -> ColumnElement[bool]:
    return Entry.id.in_(select(ObjectRow.flight_id).where(condition).correlate(None))


def _conditions(wanted: FlightFilter) -> list[ColumnElement[bool]]:
    equal = (
        (Entry.mission_name, wanted.mission),
        (Entry.mission_hash, wanted.mission_hash),
        (Entry.vehicle_id, wanted.vehicle),
        (Entry.kind, wanted.kind),
        (Entry.outcome, wanted.outcome),
        (Entry.task_failed, wanted.task_failed),
    )
    least = ((Entry.started_at, _utc(wanted.since)), (Entry.rmse_m, wanted.min_rmse_m))
    most = ((Entry.started_at, _utc(wanted.until)), (Entry.rmse_m, wanted.max_rmse_m))
    return [
        Entry.deleted_at.is_not(None) if wanted.deleted else Entry.deleted_at.is_(None),
        *(column == value for column, value in equal if value is not None),
        *(column >= value for column, value in least if value is not None),
        *(column <= value for column, value in most if value is not None),
        *(Entry.id.in_(select(TagRow.flight_id).filter_by(tag=tag)) for tag in wanted.tag),
        *([] if wanted.object is None else [_has_object(ObjectRow.object_id == wanted.object)]),
        *(
            Entry.searchable.contains(word, autoescape=True) | _has_object(_id_contains(word))
            for word in _words(wanted)
        ),
    ]


def _utc(moment: datetime | None) -> datetime | None:
    try:
        return moment and moment.replace(tzinfo=moment.tzinfo or UTC).astimezone(UTC)
    except OverflowError:
        raise BadRequest(f"the date {moment} is out of range") from None
