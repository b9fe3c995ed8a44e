"""Writes a backup."""

import json
import shutil
from collections.abc import Iterator
from contextlib import ExitStack
from datetime import UTC, datetime
from pathlib import Path
from typing import BinaryIO
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from alembic.migration import MigrationContext
from sqlalchemy import Connection, Engine, Table, select
from sqlalchemy.exc import SQLAlchemyError

from morphquad_agent.version import software_version
from morphquad_backend.archive.backup.contents import (
    BATCH_ROWS,
    FORMAT_VERSION,
    Manifest,
    kept_tables,
    workspace,
)
from morphquad_backend.database.engine import database_name, migrate, open_database, snapshot
from morphquad_backend.database.outages import cause
from morphquad_backend.errors import StationError
from morphquad_backend.settings import Settings
from morphquad_backend.storage.files import (
    BLOCK_BYTES,
    Storage,
    original_key,
    rehearsal_key,
    samples_key,
)
from morphquad_backend.storage.stores import database_place, open_files


def back_up(settings: Settings, target: BinaryIO) -> Manifest:
    """Writes the station to a ZIP file, even while a server runs.

    The tables are read at one moment. The files agree with them, because a file is stored before
    its row and never changes.
    """
    place = database_place(settings)
    if isinstance(place, Path) and not place.exists():
        raise StationError(f"{settings.data} holds no station; name its folder with --data")
    with ExitStack() as stack:
        engine = open_database(place, revision=None)
        stack.callback(engine.dispose)
        folder = stack.enter_context(workspace(settings.data))
        storage = open_files(settings, folder, cached_bytes=0, to_write=False)
        zipped = stack.enter_context(ZipFile(target, "w"))
        try:
            revision, rows, keys = _dump_tables(engine, zipped)
        except SQLAlchemyError as error:
            raise StationError(f"cannot read {database_name(engine)}: {cause(error)}") from None
        files = [key for key in keys if _copy(storage, key, zipped)]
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


def _dump_tables(engine: Engine, zipped: ZipFile) -> tuple[str, dict[str, int], list[str]]:
    """Returns their revision, their numbers of rows, and the files that they refer to."""
    with engine.connect() as connection:
        if not _revision(connection):
            raise StationError(f"{database_name(engine)} holds no station")
    migrate(engine)
    with snapshot(engine) as connection:
        tables = kept_tables(connection)
        rows = {name: _dump(connection, table, zipped) for name, table in tables.items()}
        return _revision(connection), rows, list(_keys(connection, tables))


def _revision(connection: Connection) -> str:
    return MigrationContext.configure(connection).get_current_revision() or ""


def _dump(connection: Connection, table: Table, zipped: ZipFile) -> int:
    entry, count = _entry(f"tables/{table.name}.jsonl"), 0
    entry.compress_type = ZIP_DEFLATED
    query = select(table).execution_options(yield_per=BATCH_ROWS)
    with zipped.open(entry, "w", force_zip64=True) as lines:
        for row in connection.execute(query).mappings():
            lines.write(json.dumps(dict(row), default=datetime.isoformat).encode() + b"\n")
            count += 1
    return count


def _keys(connection: Connection, tables: dict[str, Table]) -> Iterator[str]:
    catalogue = tables["catalogue"].c
    yield from map(samples_key, connection.scalars(select(tables["flights"].c.id)))
    imported = select(catalogue.id).where(catalogue.kind == "imported")
    yield from map(original_key, connection.scalars(imported))
    yield from map(rehearsal_key, connection.scalars(select(tables["rehearsals"].c.id)))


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
