"""Where the files of flights and rehearsals are kept. Keys look like `flights/ID.parquet`."""

import os
import shutil
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import IO, BinaryIO, Protocol

from morphquad_agent.durable import replacing
from morphquad_backend.errors import Unavailable

BLOCK_BYTES = 1 << 20
_REHEARSALS = "rehearsals/"


class Storage(Protocol):
    """Files by key. Every method blocks, and raises Unavailable while the store is unreachable."""

    def open(self, key: str) -> BinaryIO:
        """A seekable file. Raises FileNotFoundError."""

    def writing(self, key: str) -> AbstractContextManager[Path]:
        """Yields a local path, whose content is stored whole if the block succeeds."""

    def exists(self, key: str) -> bool: ...

    def remove(self, key: str) -> None:
        """The file may be missing."""

    def check(self) -> None:
        """Returns if the store can be used."""


class FolderStorage:
    """A Storage in the archive's folder. Rehearsals go in a folder beside it."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def open(self, key: str) -> BinaryIO:
        return self._path(key).open("rb")

    @contextmanager
    def writing(self, key: str) -> Iterator[Path]:
        path = self._path(key)
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as scratch:
            yield scratch

    def exists(self, key: str) -> bool:
        return self._path(key).is_file()

    def remove(self, key: str) -> None:
        self._path(key).unlink(missing_ok=True)

    def check(self) -> None:
        if not os.access(self._folder, os.W_OK):
            raise Unavailable("the archive's folder is missing or read-only")

    def _path(self, key: str) -> Path:
        return (self._folder.parent if key.startswith(_REHEARSALS) else self._folder) / key


def put(storage: Storage, key: str, source: IO[bytes]) -> None:
    """Stores the rest of an open file under the key."""
    with storage.writing(key) as scratch, scratch.open("wb") as target:
        shutil.copyfileobj(source, target, BLOCK_BYTES)


def samples_key(flight_id: str) -> str:
    """The key of a flight's Parquet file."""
    return f"flights/{flight_id}.parquet"


def original_key(flight_id: str) -> str:
    """The key of the file from which a flight was imported."""
    return f"originals/{flight_id}"


def rehearsal_key(rehearsal_id: str) -> str:
    """The key of a rehearsal's Parquet file."""
    return f"{_REHEARSALS}{rehearsal_id}.parquet"
