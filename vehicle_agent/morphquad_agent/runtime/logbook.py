"""The vehicle's folder of flight records, and the thread that writes them."""

import fcntl
import logging
import queue
import threading
import time
from pathlib import Path
from typing import Literal

from pydantic import BaseModel

from morphquad_agent.durable import replacing, sync
from morphquad_agent.metrics import ErrorStats, Summary, tracking_errors
from morphquad_agent.recorder import SUFFIX, FlightHeader, Record, Rows, by_name
from morphquad_agent.runtime.loop import interrupted_report

logger = logging.getLogger(__name__)

# The monitor hands over about 30 batches a second, so the disk may stall for minutes.
MAX_WAITING_BATCHES = 4096
SYNC_INTERVAL_S = 0.5


class LogbookInUse(Exception):
    """Another agent is writing to the folder."""


class Closing(BaseModel):
    """Stored beside a record once its flight is over."""

    format: Literal[1] = 1
    summary: Summary
    archived: bool = False


class Logbook:
    """`begin`, `add` and `end` return at once; a failing disk costs samples, never the flight."""

    def __init__(self, folder: Path) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self._folder = folder
        self._lock = (folder / "lock").open("w")
        try:
            fcntl.flock(self._lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            self._lock.close()
            raise LogbookInUse(f"another agent is using {folder}") from None
        # Flights that the server has not archived, oldest first; the summary once they are over.
        self._pending: dict[str, tuple[Record, Summary | None]] = {}
        self._recover()
        self._queue: queue.SimpleQueue[FlightHeader | Rows | Summary | None] = queue.SimpleQueue()
        self._skipped_rows = 0
        self._record: Record | None = None
        self._failure: OSError | None = None
        self._synced_at = 0.0
        self._writer = threading.Thread(target=self._write_all, name="logbook", daemon=True)
        self._writer.start()

    def begin(self, header: FlightHeader) -> None:
        self._skipped_rows = 0
        self._queue.put(header)

    def add(self, rows: Rows) -> None:
        if self._queue.qsize() < MAX_WAITING_BATCHES:
            self._queue.put(rows)
        else:
            self._skipped_rows += len(rows)

    def end(self, summary: Summary) -> None:
        if self._skipped_rows:
            summary = with_warning(summary, f"A slow disk lost {self._skipped_rows} samples.")
        self._queue.put(summary)

    def close(self) -> None:
        self._queue.put(None)
        self._writer.join()
        self._lock.close()

    def pending(self) -> list[Record]:
        return [record for record, _ in list(self._pending.values())]

    def summary(self, record: Record) -> Summary | None:
        """None until the record is complete."""
        return self._pending[record.header.id][1]

    def mark_archived(self, record: Record) -> None:
        summary = self.summary(record)
        if summary:
            self._store(record, Closing(summary=summary, archived=True))
            del self._pending[record.header.id]

    def _recover(self) -> None:
        for path in sorted(self._folder.glob(f"*{SUFFIX}")):
            try:
                closing = None
                if (stored := path.with_suffix(".json")).exists():
                    closing = Closing.model_validate_json(stored.read_bytes())
                    if closing.archived:
                        continue
                record = Record(path)
                summary = closing.summary if closing else _summarise_interrupted(record)
                self._pending[record.header.id] = (record, summary)
            except (OSError, ValueError) as error:
                logger.warning("Leaving %s as it is: %s", path, error)

    def _write_all(self) -> None:
        while (item := self._queue.get()) is not None:
            if isinstance(item, Summary):
                self._finish(item)
                continue
            try:
                if isinstance(item, FlightHeader):
                    self._open(item)
                else:
                    self._append(item)
            except OSError as error:
                self._failure = error
                logger.error("This flight is no longer being recorded: %s", error)

    def _open(self, header: FlightHeader) -> None:
        self._record, self._failure = None, None
        name = f"{header.started_at:%Y%m%dT%H%M%SZ}-{header.id}{SUFFIX}"
        self._record = Record.create(self._folder / name, header)
        self._pending[header.id] = (self._record, None)

    def _append(self, rows: Rows) -> None:
        if self._record and not self._failure:
            self._record.append(rows)
            if time.monotonic() - self._synced_at > SYNC_INTERVAL_S:
                sync(self._record.path)
                self._synced_at = time.monotonic()

    def _finish(self, summary: Summary) -> None:
        if not self._record:
            return
        if self._failure:
            summary = with_warning(summary, f"The record ends early: {self._failure.strerror}.")
        self._store(self._record, Closing(summary=summary))
        self._pending[self._record.header.id] = (self._record, summary)

    @staticmethod
    def _store(record: Record, closing: Closing) -> None:
        try:
            sync(record.path)
            with replacing(record.path.with_suffix(".json")) as scratch:
                scratch.write_text(closing.model_dump_json(), encoding="utf-8")
        except OSError as error:
            logger.error("Cannot store the summary of %s: %s", record.path, error)


def with_warning(summary: Summary, warning: str) -> Summary:
    return summary.model_copy(update={"warnings": [*summary.warnings, warning]})


def _summarise_interrupted(record: Record) -> Summary:
    stats = ErrorStats()
    for rows in record.chunks():
        stats.add(tracking_errors(by_name(rows, record.header.columns)))
    duration_s = record.count() / record.header.vehicle.rate_hz
    return Summary.build(stats, duration_s, interrupted_report())
