"""The SQL index: one row for each archived flight."""

from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from alembic import command
from alembic.config import Config
from alembic.util import CommandError
from sqlalchemy import JSON, URL, DateTime, String, Text, create_engine, event, select
from sqlalchemy.exc import DBAPIError
from sqlalchemy.orm import DeclarativeBase, Mapped, Session, mapped_column

from morphquad_backend.api.models import Flight, FlightListing
from morphquad_backend.errors import StationError


class Base(DeclarativeBase):
    pass


class FlightRow(Base):
    __tablename__ = "flights"

    id: Mapped[str] = mapped_column(String(32), primary_key=True)
    started_at: Mapped[datetime] = mapped_column(DateTime, index=True)  # UTC
    vehicle_id: Mapped[str] = mapped_column(Text)
    mission_name: Mapped[str] = mapped_column(Text)
    mission_hash: Mapped[str] = mapped_column(String(64))
    simulated: Mapped[bool]
    profile: Mapped[str] = mapped_column(Text)
    samples: Mapped[int]
    summary: Mapped[dict[str, Any]] = mapped_column(JSON)
    # The rest of Flight. Last, because SQLite reads a row only as far as the columns asked for.
    details: Mapped[dict[str, Any]] = mapped_column(JSON)


_LISTED = tuple(FlightListing.model_fields)


class Index:
    def __init__(self, path: Path) -> None:
        self.engine = create_engine(URL.create("sqlite", database=str(path)))
        event.listen(self.engine, "connect", _configure_sqlite)
        config = Config()
        config.set_main_option("script_location", "morphquad_backend.archive:migrations")
        try:
            with self.engine.begin() as connection:
                # SQLite's driver opens no transaction for DDL, which could leave half a migration.
                connection.exec_driver_sql("BEGIN IMMEDIATE")
                config.attributes["connection"] = connection
                command.upgrade(config, "head")
        except CommandError as error:
            raise StationError(f"{path} was written by a newer version: {error}") from None
        except DBAPIError as error:
            raise StationError(f"cannot open {path}: {error.orig}") from None

    def add(self, flight: Flight) -> None:
        details = flight.model_dump(mode="json")
        listed = {name: details.pop(name) for name in _LISTED}
        listed["started_at"] = flight.started_at.astimezone(UTC).replace(tzinfo=None)
        with Session(self.engine) as session, session.begin():
            session.add(FlightRow(**listed, details=details))

    def has(self, flight_id: str) -> bool:
        with Session(self.engine) as session:
            return session.scalar(select(FlightRow.id).filter_by(id=flight_id)) is not None

    def get(self, flight_id: str) -> Flight | None:
        with Session(self.engine) as session:
            row = session.get(FlightRow, flight_id)
            return Flight(**_listed(row), **row.details) if row else None

    def newest_first(self) -> list[FlightListing]:
        columns = [getattr(FlightRow, name) for name in _LISTED]
        with Session(self.engine) as session:
            rows = session.execute(select(*columns).order_by(FlightRow.started_at.desc()))
            return [FlightListing(**_listed(row)) for row in rows]


def _listed(row: Any) -> dict[str, Any]:
    fields = {name: getattr(row, name) for name in _LISTED}
    return fields | {"started_at": row.started_at.replace(tzinfo=UTC)}


def _configure_sqlite(connection: Any, _: object) -> None:
    connection.execute("PRAGMA journal_mode=WAL")
    connection.execute("PRAGMA synchronous=FULL")
