"""The archive on disk. Every method blocks, so call it off the event loop.

A flight arrives into incoming/ as a copy of its onboard record. When it closes, the Parquet file
is synced and renamed into place, then the index row is committed, and only then is it reported as
archived. A crash before that leaves the copy, and the agent closes the flight again.
"""

import logging
import re
import threading
from collections.abc import Callable
from functools import lru_cache
from pathlib import Path
from typing import TypeVar

import numpy as np
from sqlalchemy import Engine

from morphquad_agent.airframe import Airframe
from morphquad_agent.link.protocol import Batch, FlightClosed, Held, mission_hash
from morphquad_agent.recorder import FLIGHT_ID_PATTERN, SAMPLE, SUFFIX, FlightHeader, Record
from morphquad_backend.api.models.flights import Flight
from morphquad_backend.api.models.plans import PlanView
from morphquad_backend.archive.index import Index
from morphquad_backend.archive.samples import (
    ROW_GROUP,
    ArchivedSamples,
    ArrivingSamples,
    Samples,
    write_parquet,
)
from morphquad_backend.archive.thinning import TRACK_COLUMNS, channel_names
from morphquad_backend.errors import BadRequest, NotFound, StationError
from morphquad_backend.library.plan_view import PlanViewer, plan_view
from morphquad_missions.errors import MissionError

logger = logging.getLogger(__name__)
T = TypeVar("T")


class Archive:
    def __init__(self, folder: Path, engine: Engine, view: PlanViewer = plan_view) -> None:
        self._view = view
        self._incoming, self._flights = folder / "incoming", folder / "flights"
        for path in (self._incoming, self._flights):
            path.mkdir(parents=True, exist_ok=True)
        self.index = Index(engine)
        # A vehicle's old connection may still be writing when its new one begins.
        self._locks = [threading.Lock() for _ in range(64)]
        self._open_record = lru_cache(maxsize=64)(Record)

    def begin(self, header: FlightHeader) -> Held:
        if missing := set(TRACK_COLUMNS).difference(header.columns):
            raise BadRequest(f"the flight lacks the columns {', '.join(sorted(missing))}")
        with self._lock(header.id):
            path = self._incoming_path(header.id)
            if self.index.has(header.id):
                path.unlink(missing_ok=True)
                return Held(archived=True)
            record = self._open_record(path) if path.exists() else Record.create(path, header)
            if record.header.vehicle.name != header.vehicle.name:
                raise BadRequest(f"flight {header.id} is another vehicle's")
            return Held(rows=record.count())

    def append(self, batch: Batch) -> Held:
        """Stores the batch only if it continues exactly where the copy ends."""
        with self._lock(batch.flight_id):
            record = self._arriving(batch.flight_id)
            if len(batch.data) % record.row_bytes:
                raise BadRequest("a batch must hold whole rows")
            if batch.first_row == record.count():
                record.append(np.frombuffer(batch.data, SAMPLE))
            return Held(rows=record.count())

    def finish(self, closed: FlightClosed) -> Flight:
        with self._lock(closed.flight_id):
            record = self._arriving(closed.flight_id)
            if record.count() != closed.rows:
                raise BadRequest(f"the server holds {record.count()} rows, not {closed.rows}")
            flight = _describe(record.header, closed, _plan(record.header, self._view))
            chunks = record.chunks(ROW_GROUP)
            path = self._parquet_path(flight.id)
            write_parquet(path, record.header, chunks, closed.summary, flight.events)
            self.index.add(flight)
            record.path.unlink()
            return flight

    def flight(self, flight_id: str) -> Flight:
        if flight := self.index.get(flight_id):
            return flight
        raise NotFound(f"no archived flight {flight_id!r}")

    def file(self, flight_id: str) -> Path:
        if self.index.has(flight_id) and (path := self._parquet_path(flight_id)).exists():
            return path
        raise NotFound(f"no archived flight {flight_id!r}")

    def read(self, flight_id: str, query: Callable[[Samples], T]) -> T:
        """Runs the query on an archived flight, or on what has arrived of one."""
        if re.fullmatch(FLIGHT_ID_PATTERN, flight_id):
            try:
                return query(ArrivingSamples(self._open_record(self._incoming_path(flight_id))))
            except FileNotFoundError:  # Archived, perhaps during the query.
                if (path := self._parquet_path(flight_id)).exists():
                    return query(ArchivedSamples(path))
        raise NotFound(f"no flight {flight_id!r}")

    def _arriving(self, flight_id: str) -> Record:
        if not (path := self._incoming_path(flight_id)).exists():
            raise NotFound(f"flight {flight_id} is not open")
        return self._open_record(path)

    def _lock(self, flight_id: str) -> threading.Lock:
        return self._locks[hash(flight_id) % len(self._locks)]

    def _incoming_path(self, flight_id: str) -> Path:
        return self._incoming / f"{flight_id}{SUFFIX}"

    def _parquet_path(self, flight_id: str) -> Path:
        return self._flights / f"{flight_id}.parquet"


def _describe(header: FlightHeader, closed: FlightClosed, plan: PlanView | None) -> Flight:
    return Flight(
        id=header.id,
        vehicle_id=header.vehicle.name,
        mission_name=header.mission_name,
        mission_hash=mission_hash(header.mission_text),
        mission_text=header.mission_text,
        started_at=header.started_at,
        samples=closed.rows,
        summary=closed.summary,
        channels=channel_names(header.columns),
        plan=plan,
        events=sorted(closed.events, key=lambda event: event.t),
        **header.vehicle.model_dump(exclude={"name"}),
    )


def _plan(header: FlightHeader, view: PlanViewer) -> PlanView | None:
    try:
        return view(header.mission_text, Airframe.model_validate(header.vehicle.airframe))
    except (MissionError, ValueError, StationError) as error:
        # An agent of another version may fly what this server cannot plan. Keep its flight.
        logger.warning("Archiving flight %s without its plan: %s", header.id, error)
        return None
