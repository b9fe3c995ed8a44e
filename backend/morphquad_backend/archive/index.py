"""The SQL index: one row for each archived flight."""

from datetime import datetime
from typing import Any

from sqlalchemy import JSON, Engine, String, Text, select
from sqlalchemy.orm import Mapped, Session, mapped_column

from morphquad_backend.api.models.flights import Flight, FlightListing
from morphquad_backend.database.engine import Base, UtcTime


class FlightRow(Base):
    __tablename__ = "flights"

    id: Mapped[str] = mapped_column(String(32), primary_key=True)
    started_at: Mapped[datetime] = mapped_column(UtcTime, index=True)
    vehicle_id: Mapped[str] = mapped_column(Text)
    mission_name: Mapped[str] = mapped_column(Text)
    mission_hash: Mapped[str] = mapped_column(String(64), index=True)
    simulated: Mapped[bool]
    profile: Mapped[str] = mapped_column(Text)
    samples: Mapped[int]
    summary: Mapped[dict[str, Any]] = mapped_column(JSON)
    # The rest of Flight. Last, because SQLite reads a row only as far as the columns asked for.
    details: Mapped[dict[str, Any]] = mapped_column(JSON)


_LISTED = tuple(FlightListing.model_fields)


class Index:
    def __init__(self, engine: Engine) -> None:
        self.engine = engine

    def add(self, flight: Flight) -> None:
        details = flight.model_dump(mode="json")
        listed = {name: details.pop(name) for name in _LISTED}
        listed["started_at"] = flight.started_at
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
    return {name: getattr(row, name) for name in _LISTED}
