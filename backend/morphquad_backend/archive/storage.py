"""Where the archive's files are kept. Keys look like `flights/ID.parquet`."""

import shutil
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import IO, BinaryIO, Protocol

from morphquad_agent.durable import replacing

BLOCK_BYTES = 1 << 20


class Storage(Protocol):
    def open(self, key: str) -> BinaryIO:
        """A seekable file. Raises FileNotFoundError."""

    def writing(self, key: str) -> AbstractContextManager[Path]:
        """Yields a local path, whose content is stored whole if the block succeeds."""

    def exists(self, key: str) -> bool: ...


class FolderStorage:
    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def open(self, key: str) -> BinaryIO:
        return (self._folder / key).open("rb")

    @contextmanager
    def writing(self, key: str) -> Iterator[Path]:
        path = self._folder / key
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as scratch:
            yield scratch

    def exists(self, key: str) -> bool:
        return (self._folder / key).is_file()


def put(storage: Storage, key: str, source: IO[bytes]) -> None:
    with storage.writing(key) as scratch, scratch.open("wb") as target:
        shutil.copyfileobj(source, target, BLOCK_BYTES)


def samples_key(flight_id: str) -> str:
    return f"flights/{flight_id}.parquet"


def original_key(flight_id: str) -> str:
    return f"originals/{flight_id}"
