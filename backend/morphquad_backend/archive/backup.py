"""The whole station in one ZIP file, whatever kind of database and storage it came from.

`manifest.json` names the format and the tables' revision, `tables/NAME.jsonl` has a row a line,
and `files/KEY` the flights, originals and rehearsals. Derived files are rebuilt instead.
"""

import json
import re
import shutil
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO, Any, BinaryIO
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile, ZipInfo

from pydantic import BaseModel
from sqlalchemy import Connection, DateTime, Engine, MetaData, Table, insert, select
from sqlalchemy.exc import SQLAlchemyError

from morphquad_agent.durable import sync
from morphquad_agent.version import software_version
from morphquad_backend.archive.storage import (
    BLOCK_BYTES,
    FolderStorage,
    Storage,
    original_key,
    put,
    samples_key,
)
from morphquad_backend.database.engine import database_path, open_database
from morphquad_backend.errors import StationError

FORMAT_VERSION = 1
# Sign-ins and leases belong to the running server.
_LEFT_OUT = ("alembic_version", "sessions", "leases")
_FOLDERS = ("rehearsals", "archive")
_KEY = re.compile(r"(flights|rehearsals)/[0-9a-f]{32}\.parquet|originals/[0-9a-f]{32}")
_BATCH_ROWS = 100


class Manifest(BaseModel):
    format: int
    revision: str
    software_version: str
    created_at: datetime
    rows: dict[str, int]
    files: list[str]
    missing: list[str]


def back_up(data: Path, target: BinaryIO) -> Manifest:
    """The tables are of one moment. A file is stored before its row, and never changes."""
    if not database_path(data).exists():
        raise StationError(f"{data} holds no station; name its folder with --data")
    with ZipFile(target, "w") as zipped:
        with _database(data) as engine, _snapshot(engine) as connection:
            tables = _tables(connection)
            revision = connection.scalars(select(tables["alembic_version"])).one()
            kept = [table for name, table in tables.items() if name not in _LEFT_OUT]
            rows = {table.name: _dump(connection, table, zipped) for table in kept}
            keys = list(_keys(connection, tables))
        files = [key for key in keys if _copy(_storage(data, key), key, zipped)]
        manifest = Manifest(
            format=FORMAT_VERSION,
            revision=revision,
            software_version=software_version(),
            created_at=datetime.now(UTC),
            rows=rows,
            files=files,
            missing=sorted(set(keys).difference(files)),
        )
        zipped.writestr("manifest.json", manifest.model_dump_json(indent=1))
    return manifest


def restore(source: Path, data: Path) -> Manifest:
    """All or nothing, and only into a folder that holds no station."""
    _refuse_station(data)
    try:
        with ZipFile(source) as zipped:
            manifest = _manifest(zipped, source)
            data.mkdir(parents=True, exist_ok=True)
            with TemporaryDirectory(prefix=".restoring-", dir=data) as folder:
                _unpack(zipped, manifest, Path(folder), source)
                _refuse_station(data)
                for name in _FOLDERS:  # The one with the index comes last.
                    with suppress(FileNotFoundError):
                        (Path(folder) / name).rename(data / name)
                sync(data)
    except (BadZipFile, zlib.error, EOFError, KeyError, ValueError, TypeError) as error:
        raise StationError(f"{source} is not a backup, or is damaged: {error}") from None
    except SQLAlchemyError as error:
        cause = getattr(error, "orig", error)
        raise StationError(f"cannot restore the tables of {source}: {cause}") from None
    return manifest


def _refuse_station(data: Path) -> None:
    if any(any((data / name).glob("*")) for name in _FOLDERS):
        raise StationError(
            f"{data} already holds a station, which a restore never overwrites. "
            "Name a new folder with --data, or stop the server and move this one away"
        )


def _manifest(zipped: ZipFile, source: Path) -> Manifest:
    fields = dict(json.loads(zipped.read("manifest.json")))
    if (version := fields["format"]) != FORMAT_VERSION:
        raise StationError(f"{source} has backup format {version}; this reads {FORMAT_VERSION}")
    return Manifest.model_validate(fields)


def _unpack(zipped: ZipFile, manifest: Manifest, data: Path, source: Path) -> None:
    """Fills the tables as they were then, and lets the migrations bring them up to date."""
    try:
        engine = open_database(database_path(data), manifest.revision)
    except StationError as error:
        raise StationError(str(error).replace(str(database_path(data)), str(source))) from None
    try:
        with engine.begin() as connection:
            for name, table in _tables(connection).items():
                if name not in _LEFT_OUT:
                    with zipped.open(f"tables/{name}.jsonl") as lines:
                        _load(connection, table, lines)
    finally:
        engine.dispose()
    open_database(database_path(data)).dispose()
    for key in manifest.files:
        if not _KEY.fullmatch(key):
            raise ValueError(f"it names the file {key!r}")
        with zipped.open(f"files/{key}") as file:
            put(_storage(data, key), key, file)


@contextmanager
def _database(data: Path) -> Iterator[Engine]:
    engine = open_database(database_path(data))
    try:
        yield engine
    finally:
        engine.dispose()


@contextmanager
def _snapshot(engine: Engine) -> Iterator[Connection]:
    with engine.connect() as connection:
        if engine.dialect.name == "sqlite":
            connection.exec_driver_sql("BEGIN")  # Its driver opens no transaction for reading.
        else:
            connection.execution_options(isolation_level="REPEATABLE READ")
        yield connection


def _tables(connection: Connection) -> dict[str, Table]:
    """Each after those that it refers to."""
    metadata = MetaData()
    metadata.reflect(connection)
    return {table.name: table for table in metadata.sorted_tables}


def _dump(connection: Connection, table: Table, zipped: ZipFile) -> int:
    entry, count = _entry(f"tables/{table.name}.jsonl"), 0
    entry.compress_type = ZIP_DEFLATED
    query = select(table).execution_options(yield_per=_BATCH_ROWS)
    with zipped.open(entry, "w", force_zip64=True) as lines:
        for row in connection.execute(query).mappings():
            lines.write(json.dumps(dict(row), default=datetime.isoformat).encode() + b"\n")
            count += 1
    return count


def _load(connection: Connection, table: Table, lines: IO[bytes]) -> None:
    times = [column.name for column in table.columns if isinstance(column.type, DateTime)]

    def parsed(line: bytes) -> dict[str, Any]:
        row: dict[str, Any] = json.loads(line)
        return row | {name: datetime.fromisoformat(row[name]) for name in times if row[name]}

    while rows := [parsed(line) for line in islice(lines, _BATCH_ROWS)]:
        connection.execute(insert(table), rows)


def _keys(connection: Connection, tables: dict[str, Table]) -> Iterator[str]:
    catalogue = tables["catalogue"].c
    yield from map(samples_key, connection.scalars(select(tables["flights"].c.id)))
    imported = select(catalogue.id).where(catalogue.kind == "imported")
    yield from map(original_key, connection.scalars(imported))
    for rehearsal_id in connection.scalars(select(tables["rehearsals"].c.id)):
        yield f"rehearsals/{rehearsal_id}.parquet"


def _storage(data: Path, key: str) -> Storage:
    return FolderStorage(data if key.startswith("rehearsals/") else data / "archive")


def _copy(storage: Storage, key: str, zipped: ZipFile) -> bool:
    try:
        file = storage.open(key)
    except FileNotFoundError:
        return False
    with file, zipped.open(_entry(f"files/{key}"), "w", force_zip64=True) as entry:
        shutil.copyfileobj(file, entry, BLOCK_BYTES)
    return True


def _entry(name: str) -> ZipInfo:
    return ZipInfo(name, datetime.now().timetuple()[:6])
