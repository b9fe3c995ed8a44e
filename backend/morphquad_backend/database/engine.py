"""Opens the database, a SQLite file or a PostgreSQL address, and brings it up to date."""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from alembic import command
from alembic.config import Config
from alembic.util import CommandError
from sqlalchemy import URL, Connection, Engine, create_engine, event
from sqlalchemy.exc import DBAPIError

from morphquad_backend.database.columns import strict_json
from morphquad_backend.database.outages import cause
from morphquad_backend.errors import StationError


def database_path(data: Path) -> Path:
    """Where the SQLite file is in a data folder."""
    return data / "archive" / "index.sqlite"


def open_database(place: Path | str, revision: str | None = "head") -> Engine:
    """Opens a SQLite path or a PostgreSQL URL, and migrates it unless `revision` is None."""
    engine = _sqlite(place) if isinstance(place, Path) else _postgres(place)
    try:
        if not isinstance(place, Path):
            from morphquad_backend.database.postgres import wait_until_ready

            wait_until_ready(engine)
        if revision:
            migrate(engine, revision)
    except BaseException as error:
        engine.dispose()
        if isinstance(error, DBAPIError):
            raise StationError(f"cannot open {database_name(engine)}: {cause(error)}") from None
        raise
    return engine


def migrate(engine: Engine, revision: str = "head") -> None:
    """Upgrades the tables to an Alembic revision, in one transaction."""
    config = Config()
    config.set_main_option("script_location", "morphquad_backend.database:migrations")
    try:
        with exclusive(engine) as connection:
            config.attributes["connection"] = connection
            command.upgrade(config, revision)
    except CommandError as error:
        name = database_name(engine)
        raise StationError(f"{name} was written by a newer version: {error}") from None


def database_name(engine: Engine) -> str:
    """The database's name for messages, without any password."""
    url = engine.url
    if is_sqlite(engine):
        return str(url.database)
    return f"the database {url.database or url.username or ''} on {url.host or 'this machine'}"


def is_sqlite(engine: Engine) -> bool:
    """Whether the database is SQLite. Otherwise it is PostgreSQL."""
    return engine.dialect.name == "sqlite"


@contextmanager
def exclusive(engine: Engine) -> Iterator[Connection]:
    """A transaction whose statements may take long. All servers together have one at a time."""
    with engine.begin() as connection:
        if is_sqlite(engine):
            # SQLite's driver opens no transaction for DDL, which could leave half a migration.
            connection.exec_driver_sql("BEGIN IMMEDIATE")
        else:
            from morphquad_backend.database.postgres import exclude_others

            exclude_others(connection)
        yield connection


@contextmanager
def snapshot(engine: Engine) -> Iterator[Connection]:
    """Reads the tables as they were at one moment, for as long as it takes."""
    with engine.connect() as connection:
        if is_sqlite(engine):
            connection.exec_driver_sql("BEGIN")  # Its driver opens no transaction for reading.
        else:
            from morphquad_backend.database.postgres import lift_time_limits

            lift_time_limits(connection.execution_options(isolation_level="REPEATABLE READ"))
        yield connection


def _sqlite(path: Path) -> Engine:
    path.parent.mkdir(parents=True, exist_ok=True)
    url = URL.create("sqlite", database=str(path))
    engine = create_engine(url, json_serializer=strict_json, hide_parameters=True)
    event.listen(engine, "connect", _configure_sqlite)
    return engine


def _configure_sqlite(connection: Any, _: object) -> None:
    connection.execute("PRAGMA journal_mode=WAL")
    connection.execute("PRAGMA synchronous=FULL")
    connection.execute("PRAGMA foreign_keys=ON")


def _postgres(address: str) -> Engine:
    if find_spec("psycopg") is None:
        raise StationError("MORPHQUAD_DATABASE_URL needs psycopg: pip install 'morphquad[team]'")
    from morphquad_backend.database.postgres import create

    return create(address)
