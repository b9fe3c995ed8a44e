"""This server's copies of the onboard records of flights that are still arriving."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path

import numpy as np

from morphquad_agent.protocol.messages import Batch
from morphquad_agent.recorder import SAMPLE, SUFFIX, FlightHeader, Recording
from morphquad_backend.errors import BadRequest, NotFound

GROWING_S = 5.0


class Incoming:
    def __init__(self, folder: Path) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self._folder = folder
        # A vehicle's old connection may still be writing when its new one begins.
        self._locks = [threading.RLock() for _ in range(64)]
        self._open_record = lru_cache(maxsize=128)(Recording)

    def begin(self, header: FlightHeader) -> int:
        """Returns the number of rows held, as `append` does."""
        with self._lock(header.id):
            record = self.find(header.id) or Recording.create(self._path(header.id), header)
            if record.header.vehicle.name != header.vehicle.name:
                raise BadRequest(f"flight {header.id} is another vehicle's")
            return record.count()

    def append(self, batch: Batch) -> int:
        """Stores the batch only if it continues exactly where the copy ends."""
        with self.locked(batch.flight_id) as record:
            if len(batch.data) % record.row_bytes:
                raise BadRequest("a batch must hold whole rows")
            if batch.first_row == record.count():
                record.append(np.frombuffer(batch.data, SAMPLE))
            return record.count()

    @contextmanager
    def locked(self, flight_id: str) -> Iterator[Recording]:
        """Yields the copy, which no other thread can change during the block."""
        with self._lock(flight_id):
            if (record := self.find(flight_id)) is None:
                raise NotFound(f"flight {flight_id} is not open")
            yield record

    def find(self, flight_id: str) -> Recording | None:
        return self._open_record(path) if (path := self._path(flight_id)).exists() else None

    def is_growing(self, flight_id: str) -> bool:
        return time.time() - self._path(flight_id).stat().st_mtime < GROWING_S

    def ids(self) -> list[str]:
        return [path.stem for path in self._folder.glob(f"*{SUFFIX}")]

    def discard(self, flight_id: str) -> None:
        """A copy that another thread holds is left for the next time."""
        if (lock := self._lock(flight_id)).acquire(blocking=False):
            try:
                self._path(flight_id).unlink(missing_ok=True)
            finally:
                lock.release()

    def _lock(self, flight_id: str) -> "threading.RLock":
        return self._locks[hash(flight_id) % len(self._locks)]

    def _path(self, flight_id: str) -> Path:
        return self._folder / f"{flight_id}{SUFFIX}"
