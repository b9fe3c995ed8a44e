"""The archive. Every method blocks, so call it off the event loop.

A flight arrives into incoming/ as a copy of its onboard record. When it closes, the Parquet file
is stored whole, then the index row is committed, and only then is it reported as archived. A crash
or an outage before that leaves the copy, and the agent closes the flight again.
"""

import logging
import re
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import BinaryIO, TypeVar

from sqlalchemy import Engine

from morphquad_agent.airframe import Airframe
from morphquad_agent.metrics import Summary
from morphquad_agent.protocol.events import FlightEvent
from morphquad_agent.protocol.messages import Batch, FlightClosed, Held
from morphquad_agent.recorder import FLIGHT_ID_PATTERN, FlightHeader, Recording, by_name
from morphquad_backend.archive import conversion, derived
from morphquad_backend.archive.analysis import Analysis
from morphquad_backend.archive.incoming import Incoming
from morphquad_backend.archive.index import Index, describe, describe_imported
from morphquad_backend.archive.samples import (
    ROW_GROUP,
    ArrivingSamples,
    Samples,
    file_metadata,
    write_chunks,
)
from morphquad_backend.archive.thinning import TRACK_COLUMNS
from morphquad_backend.database.outages import reporting_outages
from morphquad_backend.errors import BadRequest, NotFound, StationError, Unavailable
from morphquad_backend.models.flights import Flight, Origin
from morphquad_backend.models.plans import PlanView
from morphquad_backend.storage.files import FolderStorage, Storage, original_key, put, samples_key
from morphquad_missions.errors import MissionError

logger = logging.getLogger(__name__)
T = TypeVar("T")

SWEEP_S = 60.0
PlanViewer = Callable[[str, Airframe], PlanView]


class Archive:
    """Stores arriving and imported flights, and opens them for queries.

    `folder` holds the flights that are still arriving, and also the finished ones unless `storage`
    is given. `view` plans a mission's text, so that a flight is stored with its plan.
    """

    def __init__(
        self,
        folder: Path,
        engine: Engine,
        view: PlanViewer,
        storage: Storage | None = None,
    ) -> None:
        self._view = view
        self._storage = storage or FolderStorage(folder)
        self._incoming = Incoming(folder / "incoming")
        self.index = Index(engine)
        # Separate from Incoming's locks, so that a long import never delays an arriving flight.
        self._slow_locks = [threading.RLock() for _ in range(64)]
        self._sweep()

    @reporting_outages()
    def begin(self, header: FlightHeader) -> Held:
        if missing := set(TRACK_COLUMNS).difference(header.columns):
            raise BadRequest(f"the flight lacks the columns {', '.join(sorted(missing))}")
        if time.monotonic() - self._swept > SWEEP_S:
            self._sweep()
        if self._is_archived(header.id):
            return Held(archived=True)
        return Held(rows=self._incoming.begin(header))

    def append(self, batch: Batch) -> Held:
        """Needs neither the database nor the file store."""
        return Held(rows=self._incoming.append(batch))

    @reporting_outages()
    def finish(self, closed: FlightClosed) -> Flight:
        """Two servers may do so at once. They store the same rows, and the first entry stays."""
        with self._incoming.locked(closed.flight_id) as record:
            if not self.index.has(closed.flight_id):
                self._store(record, closed)
            self._incoming.discard(closed.flight_id)
        return self._prepared(closed.flight_id)

    @reporting_outages()
    def imported(self, sha256: str) -> Flight | None:
        """The flight made from the file with this digest. A deleted one is brought back."""
        if not self.index.has(flight_id := sha256[:32]):
            return None
        self.index.change(flight_id, deleted_at=None)
        return self.flight(flight_id)

    @reporting_outages()
    def add_imported(
        self,
        columns: conversion.Columns,
        *,
        name: str,
        source_format: str,
        started_at: datetime | None,
        sources: Sequence[str],
        warnings: Sequence[str],
        original: Path,
        sha256: str,
        header: FlightHeader | None = None,
        summary: Summary | None = None,
        events: Sequence[FlightEvent] = (),
    ) -> Flight:
        """`columns` may be a Parquet file. It and `original` are copied, and `name` is the file's.

        `header` and `events` are for logs of our own, and `summary` replaces the measured one.
        """
        flight_id, now = sha256[:32], datetime.now(UTC)
        with self._slow_lock(flight_id):
            if known := self.imported(sha256):
                return known
            names = conversion.column_names(columns)
            count, measured = conversion.measure(columns, warnings)
            summary = (summary or measured).model_copy()
            summary.warnings = list(dict.fromkeys([*summary.warnings, *warnings]))
            if header:
                header = header.model_copy(update={"columns": names})
                closed = FlightClosed(flight_id=flight_id, rows=count, summary=summary)
                flight = describe(header, closed, _plan(header, self._view))
            else:
                flight = describe_imported(name, started_at or now, names, count, summary)
            flight.id, flight.kind = flight_id, "imported"
            flight.events = sorted(events, key=lambda event: event.t)
            flight.start_known = bool(header or started_at)
            flight.origin = Origin(
                filename=name,
                format=source_format,
                sha256=sha256,
                sources=list(sources),
                imported_at=now,
                start_known=flight.start_known,
            )
            with original.open("rb") as file:
                put(self._storage, original_key(flight_id), file)
            with self._storage.writing(samples_key(flight_id)) as path:
                metadata = file_metadata(header, summary, flight.events)
                write_chunks(path, names, conversion.chunks(columns), metadata)
            self.index.add(flight)
            return self._prepared(flight_id)

    def flight(self, flight_id: str) -> Flight:
        return self.index.get(flight_id)

    def file(self, flight_id: str) -> BinaryIO:
        """The flight's Parquet file, which the caller closes."""
        return self._open(flight_id, samples_key(flight_id), "samples")

    def original(self, flight_id: str) -> BinaryIO:
        return self._open(flight_id, original_key(flight_id), "imported file")

    @contextmanager
    def samples(self, flight_id: str) -> Iterator[derived.QuickSamples]:
        self._derive(flight_id)
        with ExitStack() as files:
            with _missing(flight_id, "samples"):
                samples = files.enter_context(derived.quick_samples(self._storage, flight_id))
            yield samples

    def analysis(self, flight: Flight) -> Analysis:
        """The flight's marks and statistics, with its steps named and its events added."""
        self._derive(flight.id)
        found = derived.stored_analysis(self._storage, flight.id)
        kinds = {step.index: step.kind for step in flight.plan.steps} if flight.plan else {}
        for mark, stats in zip(found.marks.steps, found.stats.steps, strict=True):
            mark.kind = stats.kind = kinds.get(mark.index, "")
        found.marks.events = flight.events
        return found

    def read(self, flight_id: str, query: Callable[[Samples], T]) -> T:
        """Runs the query on an archived flight, or on what has arrived of one."""
        if not re.fullmatch(FLIGHT_ID_PATTERN, flight_id):
            raise NotFound(f"no flight {flight_id!r}")
        with suppress(FileNotFoundError):  # Archived during the query.
            if record := self._arriving(flight_id):
                return query(ArrivingSamples(record))
        with self.samples(flight_id) as samples:
            return query(samples)

    def _arriving(self, flight_id: str) -> Recording | None:
        """A vehicle that moved to another server has left only a part of its flight here."""
        if (record := self._incoming.find(flight_id)) is None:
            return None
        try:
            return None if self._is_archived(flight_id) else record
        except Unavailable:
            if self._incoming.is_growing(flight_id):
                return record
            raise

    @reporting_outages()
    def _is_archived(self, flight_id: str) -> bool:
        if archived := self.index.has(flight_id):
            self._incoming.discard(flight_id)
        return archived

    def _sweep(self) -> None:
        """Removes the copies of flights that other servers have archived."""
        self._swept = time.monotonic()
        for flight_id in self._incoming.ids():
            self._is_archived(flight_id)

    def _store(self, record: Recording, closed: FlightClosed) -> None:
        if record.count() != closed.rows:
            raise BadRequest(f"the server holds {record.count()} rows, not {closed.rows}")
        header = record.header
        flight = describe(header, closed, _plan(header, self._view))
        chunks = (by_name(rows, header.columns) for rows in record.chunks(ROW_GROUP))
        metadata = file_metadata(header, closed.summary, flight.events)
        with self._storage.writing(samples_key(flight.id)) as path:
            write_chunks(path, header.columns, chunks, metadata)
        self.index.add(flight)

    def _open(self, flight_id: str, key: str, what: str) -> BinaryIO:
        self.index.listing(flight_id)
        with _missing(flight_id, what):
            return self._storage.open(key)

    def _prepared(self, flight_id: str) -> Flight:
        flight = self.flight(flight_id)
        try:
            with suppress(Unavailable), reporting_outages():
                self._derive(flight_id)
        except Exception:  # The flight is safe already, and its first query tries again.
            logger.exception("Cannot prepare flight %s for queries", flight_id)
        return flight

    def _derive(self, flight_id: str) -> None:
        floor_known = bool(self.index.listing(flight_id).vehicle_id)
        if derived.is_derived(self._storage, flight_id):
            return
        with self._slow_lock(flight_id), _missing(flight_id, "samples"):
            if not derived.is_derived(self._storage, flight_id):
                derived.derive(self._storage, flight_id, floor_known)

    def _slow_lock(self, flight_id: str) -> "threading.RLock":
        return self._slow_locks[hash(flight_id) % len(self._slow_locks)]


@contextmanager
def _missing(flight_id: str, what: str) -> Iterator[None]:
    try:
        yield
    except FileNotFoundError:
        raise NotFound(f"the archive holds no {what} for flight {flight_id}") from None


def _plan(header: FlightHeader, view: PlanViewer) -> PlanView | None:
    try:
        return view(header.mission_text, Airframe.model_validate(header.vehicle.airframe))
    except (MissionError, ValueError, StationError) as error:
        # An agent of another version may fly what this server cannot plan. Keep its flight.
        logger.warning("Archiving flight %s without its plan: %s", header.id, error)
        return None
