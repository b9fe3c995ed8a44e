"""Fills an empty station from a backup.

The backup is checked, and its tables upgraded in a database of their own, before the station is
touched. Then come the files, and last all rows in one transaction. Nothing refers to the files
until that commits, so a restore that was cut short can simply be run again.
"""

import json
import re
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from datetime import datetime
from itertools import islice
from pathlib import Path
from typing import IO, Any
from zipfile import BadZipFile, ZipFile

from sqlalchemy import Connection, DateTime, Engine, Table, func, insert, literal, select
from sqlalchemy.exc import SQLAlchemyError

from morphquad_backend.archive.backup.contents import (
    BATCH_ROWS,
    FORMAT_VERSION,
    Manifest,
    kept_tables,
    workspace,
)
from morphquad_backend.database.columns import storable
from morphquad_backend.database.engine import (
    database_name,
    exclusive,
    is_sqlite,
    migrate,
    open_database,
)
from morphquad_backend.database.outages import cause
from morphquad_backend.errors import StationError
from morphquad_backend.settings import Settings
from morphquad_backend.storage.files import Storage, put
from morphquad_backend.storage.stores import database_place, open_files

_KEY = re.compile(r"(flights|rehearsals)/[0-9a-f]{32}\.parquet|originals/[0-9a-f]{32}")
_DAMAGE = (BadZipFile, zlib.error, EOFError, KeyError, ValueError, TypeError, RuntimeError)


def restore(source: Path, settings: Settings) -> tuple[Manifest, str]:
    """Fills an empty station from a backup. Returns its manifest, and where the station is."""
    try:
        with ExitStack() as stack:
            with _reading(source):
                zipped = stack.enter_context(ZipFile(source))
                manifest = _manifest(zipped, source)
                folder = stack.enter_context(workspace(settings.data))
                staged = open_database(folder / "staged.sqlite", revision=None)
                stack.callback(staged.dispose)
                _stage(zipped, manifest, staged, source)
            engine = open_database(database_place(settings))
            stack.callback(engine.dispose)
            with engine.connect() as connection:
                _refuse_station(connection)
            storage = open_files(settings, folder, cached_bytes=0)
            with _adding_files(zipped, manifest.files, storage, engine):
                _copy_tables(staged, engine)
    except SQLAlchemyError as error:
        raise StationError(f"cannot restore the tables of {source}: {cause(error)}") from None
    return manifest, str(settings.data) if is_sqlite(engine) else database_name(engine)


@contextmanager
def _reading(source: Path) -> Iterator[None]:
    try:
        yield
    except _DAMAGE as error:
        raise StationError(f"{source} is not a backup, or is damaged: {error}") from None


def _manifest(zipped: ZipFile, source: Path) -> Manifest:
    fields = dict(json.loads(zipped.read("manifest.json")))
    if (version := fields["format"]) != FORMAT_VERSION:
        raise StationError(f"{source} has backup format {version}; this reads {FORMAT_VERSION}")
    manifest = Manifest.model_validate(fields)
    for key in manifest.files:
        if not _KEY.fullmatch(key):
            raise ValueError(f"it names the file {key!r}")
        zipped.getinfo(f"files/{key}")
    if damaged := zipped.testzip():
        raise ValueError(f"{damaged!r} fails its checksum")
    return manifest


def _stage(zipped: ZipFile, manifest: Manifest, staged: Engine, source: Path) -> None:
    """Fills the tables as they were then, and lets the migrations bring them up to date."""
    try:
        migrate(staged, manifest.revision)
    except StationError as error:
        raise StationError(str(error).replace(database_name(staged), str(source))) from None
    with staged.begin() as connection:
        for name, table in kept_tables(connection).items():
            with zipped.open(f"tables/{name}.jsonl") as lines:
                _load(connection, table, lines)
    migrate(staged)


def _load(connection: Connection, table: Table, lines: IO[bytes]) -> None:
    times = {column.name for column in table.columns if isinstance(column.type, DateTime)}

    def parsed(name: str, value: Any) -> Any:
        if not isinstance(value, str):
            return value
        return datetime.fromisoformat(value) if name in times else storable(value)

    while rows := [dict(json.loads(line)) for line in islice(lines, BATCH_ROWS)]:
        connection.execute(insert(table), [{k: parsed(k, row[k]) for k in row} for row in rows])


def _refuse_station(connection: Connection) -> None:
    for table in kept_tables(connection).values():
        if connection.scalar(select(literal(1)).select_from(table).limit(1)):
            advice = (
                "Name a new folder with --data, or stop the server and move this one away"
                if is_sqlite(connection.engine)
                else "Name an empty database in MORPHQUAD_DATABASE_URL"
            )
            raise StationError(
                f"{database_name(connection.engine)} already holds a station (its table "
                f"{table.name} has rows), which a restore never overwrites. {advice}"
            )


@contextmanager
def _adding_files(
    zipped: ZipFile, keys: list[str], storage: Storage, engine: Engine
) -> Iterator[None]:
    """If the block fails, the new ones are removed as far as possible."""
    added = []
    try:
        for key in keys:
            if not storage.exists(key):
                added.append(key)
            with zipped.open(f"files/{key}") as file:
                put(storage, key, file)
        yield
    except BaseException:
        with suppress(StationError, SQLAlchemyError, OSError), exclusive(engine) as connection:
            # Keep the files if this commit did succeed, or if another restore's has.
            _refuse_station(connection)
            for key in added:
                storage.remove(key)
        raise


def _copy_tables(staged: Engine, engine: Engine) -> None:
    with staged.connect() as source, exclusive(engine) as target:
        tables, targets = kept_tables(source), kept_tables(target)
        if not is_sqlite(engine):  # A server may be running.
            target.exec_driver_sql(f"LOCK TABLE {', '.join(tables)} IN EXCLUSIVE MODE")
        _refuse_station(target)
        for name, table in tables.items():
            for rows in source.execute(select(table)).mappings().partitions(BATCH_ROWS):
                target.execute(insert(targets[name]), [dict(row) for row in rows])
            if not is_sqlite(engine):
                _resume_numbering(target, targets[name])


def _resume_numbering(connection: Connection, table: Table) -> None:
    """PostgreSQL's counter does not notice rows that come with their numbers."""
    if (column := table.autoincrement_column) is not None:
        counter = func.pg_get_serial_sequence(table.name, column.name)
        connection.execute(select(func.setval(counter, func.max(column))))
