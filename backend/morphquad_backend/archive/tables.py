"""The archive's rows."""

from datetime import datetime
from typing import Any

from sqlalchemy import JSON, Double, ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from morphquad_backend.database.columns import Base, String, Text, UtcTime


class FlightRow(Base):
    """What was flown. It never changes."""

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


class CatalogueRow(Base):
    """What is searched and listed, apart from the flights' large rows so that a scan is quick."""

    __tablename__ = "catalogue"

    id: Mapped[str] = mapped_column(ForeignKey("flights.id"), primary_key=True)
    started_at: Mapped[datetime] = mapped_column(UtcTime, index=True)
    deleted_at: Mapped[datetime | None] = mapped_column(UtcTime)
    kind: Mapped[str] = mapped_column(String(16))
    outcome: Mapped[str | None] = mapped_column(String(16))
    vehicle_id: Mapped[str] = mapped_column(Text)
    mission_name: Mapped[str] = mapped_column(Text)
    mission_hash: Mapped[str] = mapped_column(String(64))
    duration_s: Mapped[float] = mapped_column(Double)
    rmse_m: Mapped[float | None] = mapped_column(Double)
    attitude_rmse_deg: Mapped[float | None] = mapped_column(Double)
    # Null until the flight's objects have been entered.
    task_failed: Mapped[bool | None]
    first_tag: Mapped[str | None] = mapped_column(Text)
    # Case is folded in Python, because SQLite folds only ASCII.
    searchable: Mapped[str] = mapped_column(Text)
    # FlightListing as JSON, notes included, so that a long list is sent without being parsed.
    listing: Mapped[str] = mapped_column(Text)


class TagRow(Base):
    __tablename__ = "flight_tags"

    flight_id: Mapped[str] = mapped_column(ForeignKey("flights.id"), primary_key=True)
    tag: Mapped[str] = mapped_column(String(64), primary_key=True, index=True)


class ObjectRow(Base):
    """A scene object of one flight, with the results of that flight's tasks on it."""

    __tablename__ = "flight_objects"

    flight_id: Mapped[str] = mapped_column(ForeignKey("flights.id"), primary_key=True)
    object_id: Mapped[str] = mapped_column(Text, primary_key=True, index=True)
    searchable: Mapped[str] = mapped_column(Text)
    task_count: Mapped[int]
    tasks: Mapped[list[dict[str, Any]]] = mapped_column(JSON)
