"""Opens the database and the file store that the settings name."""

from dataclasses import dataclass
from pathlib import Path

from sqlalchemy import Engine

from morphquad_backend.archive.storage import FolderStorage, Storage
from morphquad_backend.database.engine import database_path, open_database
from morphquad_backend.settings import Settings


@dataclass(frozen=True)
class Stores:
    engine: Engine
    files: Storage
    scratch: Path  # For arriving flights and uploads. No other server uses it.


def open_stores(settings: Settings) -> Stores:
    data = settings.data
    return Stores(open_database(database_path(data)), FolderStorage(data / "archive"), data)
