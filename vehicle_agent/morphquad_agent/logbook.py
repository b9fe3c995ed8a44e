"""The vehicle's folder of flight records, and the thread that writes them."""

import fcntl
import logging
import queue
import threading
import time
from collections import deque
from collections.abc import Sequence
from pathlib import Path
from typing import Literal, Self

import numpy as np
from pydantic import BaseModel, ValidationError

from morphquad_agent.durable import replacing, sync
from morphquad_agent.metrics import (
    ErrorStats,
    Summary,
    TaskResult,
    interrupted_report,
    tracking_errors,
)
from morphquad_agent.protocol.events import FlightEvent, Notice
from morphquad_agent.recorder import SUFFIX, FlightHeader, Recording, Rows, by_name

logger = logging.getLogger(__name__)

EVENTS_SUFFIX = ".events"
TASKS_SUFFIX = ".tasks"
_EVENTS_HEADING = '{"format":1}\n'


class Closing(BaseModel):
    """Stored beside a record once its flight is over."""

    format: Literal[1] = 1
    summary: Summary
    archived: bool = False


class EndedTasks(BaseModel):
    """Stored beside a record as each task ends, because a killed agent writes no summary."""

    format: Literal[1] = 1
    tasks: list[TaskResult]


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
        self._record: Recording | None = None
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
        record = Recording(path)
        entry = cls(path, record.header)
        entry._record = record
        entry._rows = entry._rows_on_disk = record.count()
        entry.events = _read_events(path.with_suffix(EVENTS_SUFFIX))
        entry.summary = closing.summary if closing else _summarise_interrupted(record, path)
        return entry

    def create(self) -> None:
        self._record = Recording.create(self.path, self.header)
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
        """Drops rows that the server holds, to free about that much. Returns how much it freed."""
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

    def keep_tasks(self, ended: EndedTasks) -> None:
        if not self.failure:
            with replacing(self.path.with_suffix(TASKS_SUFFIX)) as scratch:
                scratch.write_text(ended.model_dump_json(), encoding="utf-8")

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


def _read_tasks(path: Path) -> list[TaskResult]:
    try:
        return EndedTasks.model_validate_json(path.read_bytes()).tasks if path.exists() else []
    except ValidationError:
        logger.warning("Skipping the damaged task results in %s", path)
        return []


def _summarise_interrupted(record: Recording, path: Path) -> Summary:
    stats = ErrorStats()
    for rows in record.chunks():
        stats.add(tracking_errors(by_name(rows, record.header.columns)))
    duration_s = record.count() / record.header.vehicle.rate_hz
    report = interrupted_report()
    report.tasks = _read_tasks(path.with_suffix(TASKS_SUFFIX))
    return Summary.build(stats, duration_s, report)


# The monitor hands over about 50 batches a second, so the disk may stall for over a minute.
MAX_WAITING_BATCHES = 4096
STALLED_AT_BATCHES = 250
SYNC_INTERVAL_S = 0.4
# Rows that the disk refused wait for the link here: about five minutes of them.
MAX_MEMORY_BYTES = 64_000_000

_Item = FlightHeader | Rows | FlightEvent | EndedTasks | Summary


class LogbookInUse(Exception):
    """Another agent is writing to the folder."""


class Logbook:
    """What records a flight returns at once, and a failing disk never costs the flight."""

    def __init__(self, folder: Path) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self._folder = folder
        self._lock = (folder / "lock").open("w")
        try:
            fcntl.flock(self._lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            self._lock.close()
            raise LogbookInUse(f"another agent is using {folder}") from None
        self.notices: deque[Notice] = deque(maxlen=16)
        # Flights that the server has not archived, oldest first.
        self._pending: dict[str, Entry] = {}
        self._recover()
        self._queue: queue.SimpleQueue[_Item | None] = queue.SimpleQueue()
        self._skipped_rows = self._unkept_rows = 0
        self._stalled = False
        self._synced_at = 0.0
        self._writer = threading.Thread(target=self._write_all, name="logbook", daemon=True)
        self._writer.start()

    def begin(self, header: FlightHeader) -> None:
        self._skipped_rows, self._stalled = 0, False
        self._queue.put(header)

    def add(self, rows: Rows) -> None:
        waiting = self._queue.qsize()
        if waiting > STALLED_AT_BATCHES and not self._stalled:
            self._stalled = True
            self._tell("disk_slow", "The vehicle's disk has stalled. Samples wait in memory.")
        if waiting < MAX_WAITING_BATCHES:
            self._queue.put(rows)
        else:
            self._skipped_rows += len(rows)

    def note(self, event: FlightEvent) -> None:
        self._queue.put(event)

    def keep_tasks(self, tasks: Sequence[TaskResult]) -> None:
        self._queue.put(EndedTasks(tasks=list(tasks)))

    def end(self, summary: Summary) -> None:
        if self._skipped_rows:
            summary = with_warning(summary, f"A slow disk lost {self._skipped_rows} samples.")
        self._queue.put(summary)

    def close(self) -> None:
        self._queue.put(None)
        self._writer.join()
        self._lock.close()

    def pending(self) -> list[Entry]:
        return list(self._pending.values())

    def mark_archived(self, entry: Entry) -> None:
        if entry.summary:
            entry.store(Closing(summary=entry.summary, archived=True))
            self._pending.pop(entry.header.id, None)

    def _tell(self, code: str, message: str) -> None:
        logger.error("%s", message)
        self.notices.append(Notice("warning", code, message, None))

    def _recover(self) -> None:
        for path in sorted(self._folder.glob(f"*{SUFFIX}")):
            try:
                if entry := Entry.recover(path):
                    self._pending[entry.header.id] = entry
            except (OSError, ValueError) as error:
                logger.warning("Leaving %s as it is: %s", path, error)

    def _write_all(self) -> None:
        entry = None
        while (item := self._queue.get()) is not None:
            if isinstance(item, FlightHeader):
                name = f"{item.started_at:%Y%m%dT%H%M%SZ}-{item.id}{SUFFIX}"
                entry = self._pending[item.id] = Entry(self._folder / name, item)
                self._unkept_rows = 0
            assert entry is not None
            try:
                self._write(entry, item)
            except OSError as error:
                self._fail(entry, error)

    def _write(self, entry: Entry, item: _Item) -> None:
        if isinstance(item, FlightHeader):
            entry.create()
        elif isinstance(item, FlightEvent):
            entry.note(item)
        elif isinstance(item, EndedTasks):
            entry.keep_tasks(item)
        elif isinstance(item, Summary):
            self._finish(entry, item)
        else:
            self._append(entry, item)

    def _fail(self, entry: Entry, error: OSError) -> None:
        entry.failure = error
        self._tell(
            "disk",
            f"The vehicle's disk has failed: {error.strerror}. "
            "This flight is kept only by the server, so keep the link up.",
        )

    def _append(self, entry: Entry, rows: Rows) -> None:
        if not entry.failure:
            try:
                entry.write(rows)
            except OSError as error:
                self._fail(entry, error)
        if entry.failure:
            self._keep_in_memory(entry, rows)
        elif time.monotonic() - self._synced_at > SYNC_INTERVAL_S:
            sync(entry.path)
            self._synced_at = time.monotonic()

    def _keep_in_memory(self, entry: Entry, rows: Rows) -> None:
        used = sum(each.bytes_in_memory for each in self.pending())
        excess = used + rows.nbytes - MAX_MEMORY_BYTES
        if entry.forget_uploaded(excess) >= excess:
            entry.keep_in_memory(rows)
        else:
            self._unkept_rows += len(rows)

    def _finish(self, entry: Entry, summary: Summary) -> None:
        if entry.failure:
            cause = entry.failure.strerror
            summary = with_warning(summary, f"The onboard record ends early: {cause}.")
        if self._unkept_rows:
            lost = f"{self._unkept_rows} samples were lost with neither disk nor link."
            summary = with_warning(summary, lost)
        entry.store(Closing(summary=summary))
        entry.summary = summary


def with_warning(summary: Summary, warning: str) -> Summary:
    """A copy of the summary with one more warning."""
    return summary.model_copy(update={"warnings": [*summary.warnings, warning]})
