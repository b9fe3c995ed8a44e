"""What a backup holds."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryDirectory

from pydantic import BaseModel
from sqlalchemy import Connection, MetaData, Table

FORMAT_VERSION = 1
BATCH_ROWS = 100
# Sign-ins and leases belong to the running server.
_LEFT_OUT = ("alembic_version", "sessions", "leases")


class Manifest(BaseModel):
    """What a backup holds: `rows` counts each table, and `files` and `missing` are storage keys."""

    format: int
    revision: str
    software_version: str
    created_at: datetime
    rows: dict[str, int]
    files: list[str]
    missing: list[str]


def kept_tables(connection: Connection) -> dict[str, Table]:
    """The tables to back up, each after those that it refers to."""
    metadata = MetaData()
    metadata.reflect(connection)
    return {table.name: table for table in metadata.sorted_tables if table.name not in _LEFT_OUT}


@contextmanager
def workspace(data: Path) -> Iterator[Path]:
    """In the data folder, because the system's temporary one may be small."""
    data.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(prefix=".copying-", dir=data) as folder:
        yield Path(folder)
