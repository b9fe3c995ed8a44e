"""The SQL index: an entry for each archived flight, made from its log, with its tags and notes."""

import json
import math
from collections.abc import Sequence
from datetime import datetime
from typing import Any

from pydantic import ValidationError
from sqlalchemy import Connection, Engine, delete, insert, select, update
from sqlalchemy.exc import IntegrityError

from morphquad_agent.metrics import Summary, TaskResult
from morphquad_agent.protocol.messages import FlightClosed, mission_hash
from morphquad_agent.recorder import FlightHeader
from morphquad_backend.archive.objects import enter_objects, enter_older_objects
from morphquad_backend.archive.samples import channel_names
from morphquad_backend.archive.tables import CatalogueRow, FlightRow, TagRow
from morphquad_backend.database.engine import exclusive
from morphquad_backend.errors import BadRequest, NotFound
from morphquad_backend.models.flights import Flight, FlightListing
from morphquad_backend.models.plans import PlanView

_COLUMNS = [name for name in FlightRow.__table__.columns.keys() if name != "details"]  # noqa: SIM118


class Index:
    def __init__(self, engine: Engine) -> None:
        self.engine = engine
        self._enter_older_flights()

    def add(self, *flights: Flight) -> None:
        """Adds nothing if another server has entered them meanwhile."""
        listings = [_listing(flight) for flight in flights]
        rows = [_flight_row(flight) for flight in flights]
        try:
            with self.engine.begin() as connection:
                connection.execute(insert(FlightRow), rows)
                _enter(connection, listings)
                for row in rows:
                    enter_objects(connection, row)
        except IntegrityError:
            if not all(self.has(flight.id) for flight in flights):
                raise

    def has(self, flight_id: str) -> bool:
        with self.engine.connect() as connection:
            return connection.scalar(select(FlightRow.id).filter_by(id=flight_id)) is not None

    def listing(self, flight_id: str) -> FlightListing:
        with self.engine.connect() as connection:
            return _stored(connection, flight_id)

    def get(self, flight_id: str) -> Flight:
        with self.engine.connect() as connection:
            listing = _stored(connection, flight_id)
            stored = select(FlightRow.summary, FlightRow.details).filter_by(id=flight_id)
            summary, details = connection.execute(stored).one()
        listing.summary.tasks = [TaskResult(**each) for each in summary.get("tasks", [])]
        return Flight(**dict(listing), **details)

    def change(self, flight_id: str, **changes: Any) -> FlightListing:
        """Of `tags`, `notes` and `deleted_at`."""
        entry = update(CatalogueRow).filter_by(id=flight_id)
        with self.engine.begin() as connection:
            # Locks the row before it is read, so that two changes at once both last.
            connection.execute(entry.values(kind=CatalogueRow.kind))
            listing = _stored(connection, flight_id).model_copy(update=changes)
            listing.tags = sorted(set(listing.tags), key=lambda tag: (tag.casefold(), tag))
            connection.execute(entry.values(_catalogue_row(listing)))
            connection.execute(delete(TagRow).filter_by(flight_id=flight_id))
            _tag(connection, [listing])
        return listing

    def _enter_older_flights(self) -> None:
        query = select(*(getattr(FlightRow, name) for name in _COLUMNS))
        query = query.where(FlightRow.id.not_in(select(CatalogueRow.id)))
        with exclusive(self.engine) as connection:
            if rows := connection.execute(query).mappings().all():
                _enter(connection, [_listing(FlightListing(**row)) for row in rows])
            enter_older_objects(connection)


def _stored(connection: Connection, flight_id: str) -> FlightListing:
    if text := connection.scalar(select(CatalogueRow.listing).filter_by(id=flight_id)):
        return FlightListing.model_validate_json(text)
    raise NotFound(f"no archived flight {flight_id!r}")


def _enter(connection: Connection, listings: list[FlightListing]) -> None:
    connection.execute(insert(CatalogueRow), [_catalogue_row(each) for each in listings])
    _tag(connection, listings)


def _tag(connection: Connection, listings: list[FlightListing]) -> None:
    if rows := [{"flight_id": each.id, "tag": tag} for each in listings for tag in each.tags]:
        connection.execute(insert(TagRow), rows)


def _listing(flight: FlightListing) -> FlightListing:
    """As it will read back from JSON, where a number that is not finite is null."""
    fields = json.loads(flight.model_dump_json(include=set(FlightListing.model_fields)))
    task = fields["summary"]["task"]  # A crash may leave a figure undefined.
    fields["summary"]["task"] = {name: value for name, value in task.items() if value is not None}
    try:
        listing = FlightListing.model_validate(fields)
    except ValidationError as error:
        place = ".".join(map(str, error.errors()[0]["loc"]))
        raise BadRequest(f"the flight's {place} is not a finite number") from None
    # Curves would make a list of flights many times longer.
    listing.summary.tasks = [task.without_curve() for task in listing.summary.tasks]
    if listing.kind != "imported":
        listing.kind = "simulated" if listing.simulated else "real"
    axes = [axis for axis in listing.summary.position_rmse_m if axis is not None]
    rmse = math.hypot(*axes)
    listing.rmse_m = rmse if axes and math.isfinite(rmse) else None
    return listing


def _flight_row(flight: Flight) -> dict[str, Any]:
    details = flight.model_dump(mode="json", exclude=set(FlightListing.model_fields))
    return flight.model_dump(include=set(_COLUMNS)) | {"details": details}


def _catalogue_row(listing: FlightListing) -> dict[str, Any]:
    words = (listing.id, listing.mission_name, listing.vehicle_id, *listing.tags, listing.notes)
    shared = set(CatalogueRow.__table__.columns.keys())
    return listing.model_dump(include=shared) | {
        "outcome": listing.summary.outcome,
        "duration_s": listing.summary.duration_s,
        "attitude_rmse_deg": listing.summary.attitude_rmse_deg,
        "first_tag": listing.tags[0].casefold() if listing.tags else None,
        "searchable": "\n".join(words).casefold(),
        "listing": listing.model_dump_json(),
    }


def describe(header: FlightHeader, closed: FlightClosed, plan: PlanView | None) -> Flight:
    return Flight(
        id=header.id,
        vehicle_id=header.vehicle.name,
        mission_name=header.mission_name,
        mission_hash=mission_hash(header.mission_text),
        mission_text=header.mission_text,
        started_at=header.started_at,
        samples=closed.rows,
        summary=closed.summary,
        channels=channel_names(header.columns),
        plan=plan,
        events=sorted(closed.events, key=lambda event: event.t),
        **header.vehicle.model_dump(exclude={"name"}),
    )


def describe_imported(
    name: str, started_at: datetime, columns: Sequence[str], count: int, summary: Summary
) -> Flight:
    return Flight(
        id="",
        vehicle_id="",
        mission_name=name,
        mission_hash="",
        mission_text="",
        started_at=started_at,
        simulated=False,
        profile="",
        airframe={},
        software_version="",
        seed=None,
        rate_hz=(count - 1) / summary.duration_s if summary.duration_s else 0,
        samples=count,
        summary=summary,
        channels=channel_names(columns),
        plan=None,
    )
