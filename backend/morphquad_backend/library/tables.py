"""The library's rows. A version is never changed or removed."""

from datetime import datetime

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from morphquad_backend.database.columns import Base, String, Text, UtcTime


class MissionRow(Base):
    __tablename__ = "missions"

    id: Mapped[str] = mapped_column(String(32), primary_key=True)
    version: Mapped[int]  # The newest.
    archived: Mapped[bool]


class VersionRow(Base):
    __tablename__ = "mission_versions"

    mission_id: Mapped[str] = mapped_column(ForeignKey("missions.id"), primary_key=True)
    version: Mapped[int] = mapped_column(primary_key=True, autoincrement=False)
    saved_at: Mapped[datetime] = mapped_column(UtcTime)
    hash: Mapped[str] = mapped_column(String(64))
    name: Mapped[str] = mapped_column(Text)
    description: Mapped[str] = mapped_column(Text)
    # Case is folded in Python, because SQLite folds only ASCII.
    searchable: Mapped[str] = mapped_column(Text)
    text: Mapped[str] = mapped_column(Text)
