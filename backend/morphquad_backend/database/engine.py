"""Opens the database and brings it up to date."""

from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from alembic import command
from alembic.config import Config
from alembic.util import CommandError
from sqlalchemy import URL, DateTime, Dialect, Engine, TypeDecorator, create_engine, event
from sqlalchemy.exc import DBAPIError
from sqlalchemy.orm import DeclarativeBase

from morphquad_backend.errors import StationError


class Base(DeclarativeBase):
    pass


class UtcTime(TypeDecorator[datetime]):
    """Stored without its zone, which SQLite cannot keep."""

    impl = DateTime
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.astimezone(UTC).replace(tzinfo=None)

    def process_result_value(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.replace(tzinfo=UTC)


def database_path(data: Path) -> Path:
    return data / "archive" / "index.sqlite"


def open_database(path: Path, revision: str = "head") -> Engine:
    path.parent.mkdir(parents=True, exist_ok=True)
    engine = create_engine(URL.create("sqlite", database=str(path)))
    event.listen(engine, "connect", _configure_sqlite)
    config = Config()
    config.set_main_option("script_location", "morphquad_backend.database:migrations")
    try:
        with engine.begin() as connection:
            # SQLite's driver opens no transaction for DDL, which could leave half a migration.
            connection.exec_driver_sql("BEGIN IMMEDIATE")
            config.attributes["connection"] = connection
            command.upgrade(config, revision)
    except CommandError as error:
        raise StationError(f"{path} was written by a newer version: {error}") from None
    except DBAPIError as error:
        raise StationError(f"cannot open {path}: {error.orig}") from None
    return engine


def _configure_sqlite(connection: Any, _: object) -> None:
    connection.execute("PRAGMA journal_mode=WAL")
    connection.execute("PRAGMA synchronous=FULL")
    connection.execute("PRAGMA foreign_keys=ON")
