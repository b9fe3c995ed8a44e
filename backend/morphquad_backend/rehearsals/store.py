"""Finished rehearsals: samples in Parquet, and a row by which a flight can find its own."""

from contextlib import AbstractContextManager, suppress
from datetime import datetime
from pathlib import Path
from typing import Any, BinaryIO

from sqlalchemy import JSON, delete, exists, insert, select
from sqlalchemy.orm import Mapped, mapped_column

from morphquad_backend.archive.tables import FlightRow
from morphquad_backend.database.columns import Base, String, Text, UtcTime
from morphquad_backend.database.outages import reporting_outages
from morphquad_backend.errors import NotFound, Unavailable
from morphquad_backend.models.rehearsals import Rehearsal
from morphquad_backend.storage.files import rehearsal_key
from morphquad_backend.storage.stores import Stores

KEPT = 50


class RehearsalRow(Base):
    __tablename__ = "rehearsals"

    id: Mapped[str] = mapped_column(String(32), primary_key=True)
    created_at: Mapped[datetime] = mapped_column(UtcTime)
    mission_hash: Mapped[str] = mapped_column(String(64), index=True)
    mission_name: Mapped[str] = mapped_column(Text)
    wind: Mapped[Any] = mapped_column(JSON)
    summary: Mapped[dict[str, Any]] = mapped_column(JSON)


class RehearsalStore:
    """Finished rehearsals. `kept` is how many of the newest always survive pruning."""

    def __init__(self, stores: Stores, kept: int = KEPT) -> None:
        self._engine, self._files = stores.engine, stores.files
        self._kept = kept

    def writing(self, rehearsal_id: str) -> AbstractContextManager[Path]:
        return self._files.writing(rehearsal_key(rehearsal_id))

    def open(self, rehearsal_id: str) -> BinaryIO:
        try:
            return self._files.open(rehearsal_key(rehearsal_id))
        except FileNotFoundError:
            raise NotFound(f"the samples of rehearsal {rehearsal_id} have been removed") from None

    def remove_file(self, rehearsal_id: str) -> None:
        with suppress(Unavailable):  # A file without a row does no harm.
            self._files.remove(rehearsal_key(rehearsal_id))

    @reporting_outages()
    def add(self, rehearsal: Rehearsal) -> None:
        """Enters a rehearsal in the index. Its file must have been written already."""
        row = rehearsal.model_dump(include=set(RehearsalRow.__table__.columns.keys()))
        with self._engine.begin() as connection:
            connection.execute(insert(RehearsalRow), row)

    def get(self, rehearsal_id: str) -> Rehearsal | None:
        return next(iter(self._find(id=rehearsal_id)), None)

    def of_mission(self, mission_hash: str) -> list[Rehearsal]:
        return self._find(mission_hash=mission_hash)

    def _find(self, **columns: str) -> list[Rehearsal]:
        query = select(RehearsalRow).filter_by(**columns).order_by(RehearsalRow.created_at.desc())
        with self._engine.connect() as connection:
            rows = connection.execute(query).mappings()
            return [Rehearsal(**row, state="done", progress=1) for row in rows]

    @reporting_outages()
    def prune(self) -> None:
        """Keeps the newest, and beyond those the last rehearsal of each mission that has flown."""
        flown = exists().where(FlightRow.mission_hash == RehearsalRow.mission_hash)
        query = select(RehearsalRow.id, RehearsalRow.mission_hash, flown)
        with self._engine.begin() as connection:
            rows = connection.execute(query.order_by(RehearsalRow.created_at.desc())).all()
            last_flown = {text_hash: id for id, text_hash, flew in reversed(rows) if flew}
            stale = {row.id for row in rows[self._kept :]}.difference(last_flown.values())
            connection.execute(delete(RehearsalRow).where(RehearsalRow.id.in_(stale)))
        for rehearsal_id in stale:
            self.remove_file(rehearsal_id)
