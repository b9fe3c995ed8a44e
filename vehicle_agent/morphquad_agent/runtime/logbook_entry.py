"""One flight in the logbook: its files, and in memory whatever the disk would not take."""

import logging
import threading
from collections import deque
from pathlib import Path
from typing import Literal, Self

import numpy as np
from pydantic import BaseModel, ValidationError

from morphquad_agent.durable import replacing, sync
from morphquad_agent.link.events import FlightEvent
from morphquad_agent.metrics import ErrorStats, Summary, tracking_errors
from morphquad_agent.recorder import FlightHeader, Record, Rows, by_name
from morphquad_agent.runtime.handover import interrupted_report

logger = logging.getLogger(__name__)

EVENTS_SUFFIX = ".events"
_EVENTS_HEADING = '{"format":1}\n'


class Closing(BaseModel):
    """Stored beside a record once its flight is over."""

    format: Literal[1] = 1
    summary: Summary
    archived: bool = False


class Entry:
    """The logbook's thread writes, and the uploader's reads."""

    def __init__(self, path: Path, header: FlightHeader) -> None:
        self.path = path
        self.header = header
        self.events: list[FlightEvent] = []
        self.summary: Summary | None = None
        """Set once every row can be read."""
        self.failure: OSError | None = None
        self.bytes_in_memory = 0
        self._record: Record | None = None
        self._rows = self._rows_on_disk = self._uploaded = 0
        self._memory: deque[tuple[int, Rows]] = deque()
        self._lock = threading.Lock()

    @classmethod
    def recover(cls, path: Path) -> Self | None:
        """None if the server has archived the flight."""
        closing = None
        if (stored := path.with_suffix(".json")).exists():
            closing = Closing.model_validate_json(stored.read_bytes())
            if closing.archived:
                return None
        record = Record(path)
        entry = cls(path, record.header)
        entry._record = record
        entry._rows = entry._rows_on_disk = record.count()
        entry.events = _read_events(path.with_suffix(EVENTS_SUFFIX))
        entry.summary = closing.summary if closing else _summarise_interrupted(record)
        return entry

    def create(self) -> None:
        self._record = Record.create(self.path, self.header)
        self.path.with_suffix(EVENTS_SUFFIX).write_text(_EVENTS_HEADING, encoding="utf-8")

    def write(self, rows: Rows) -> None:
        assert self._record is not None
        self._record.append(rows)
        self._rows = self._rows_on_disk = self._rows + len(rows)

    def keep_in_memory(self, rows: Rows) -> None:
        with self._lock:
            self._memory.append((self._rows, rows))
            self._rows += len(rows)
            self.bytes_in_memory += rows.nbytes

    def forget_uploaded(self, wanted_bytes: int) -> int:
        """Frees about that much memory, of rows that the server holds. Returns how much."""
        freed = 0
        with self._lock:
            while self._memory and freed < wanted_bytes:
                first, rows = self._memory[0]
                if first + len(rows) > self._uploaded:
                    break
                self._memory.popleft()
                freed += rows.nbytes
            self.bytes_in_memory -= freed
        return freed

    def note(self, event: FlightEvent) -> None:
        self.events.append(event)
        if not self.failure:
            with self.path.with_suffix(EVENTS_SUFFIX).open("a", encoding="utf-8") as file:
                file.write(event.model_dump_json() + "\n")

    def read(self, first: int, limit: int) -> Rows:
        """Up to `limit` rows from number `first`. The server is taken to hold those before."""
        self._uploaded = first
        if self._record and first < self._rows_on_disk:
            return self._record.read(first, min(limit, self._rows_on_disk - first))
        with self._lock:
            kept = list(self._memory)
        pieces = [np.empty((0, len(self.header.columns)))]
        if kept and kept[0][0] <= first:
            pieces += [
                rows[max(0, first - start) : first + limit - start]
                for start, rows in kept
                if first - len(rows) < start < first + limit
            ]
        return np.concatenate(pieces)

    def store(self, closing: Closing) -> None:
        if not self._record:
            return
        try:
            sync(self.path)
            if (events := self.path.with_suffix(EVENTS_SUFFIX)).exists():
                sync(events)
            with replacing(self.path.with_suffix(".json")) as scratch:
                scratch.write_text(closing.model_dump_json(), encoding="utf-8")
        except OSError as error:
            logger.error("Cannot store the summary of %s: %s", self.path, error)


def _read_events(path: Path) -> list[FlightEvent]:
    events = []
    for line in path.read_bytes().splitlines()[1:] if path.exists() else ():
        try:
            events.append(FlightEvent.model_validate_json(line))
        except ValidationError:
            logger.warning("Skipping a damaged event in %s", path)
    return events


def _summarise_interrupted(record: Record) -> Summary:
    stats = ErrorStats()
    for rows in record.chunks():
        stats.add(tracking_errors(by_name(rows, record.header.columns)))
    duration_s = record.count() / record.header.vehicle.rate_hz
    return Summary.build(stats, duration_s, interrupted_report())
