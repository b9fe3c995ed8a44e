"""Puts made-up flights into an archive."""

from hashlib import sha256

import numpy as np

from morphquad_agent.link.protocol import Batch, FlightClosed
from morphquad_agent.trace import COLUMNS
from morphquad_backend.archive.store import Archive
from morphquad_backend.database.engine import database_path, open_database
from support.records import SUMMARY, make_header, make_rows


def archive_in(data):
    """It may be a running server's. Flights get no plan, which spares compiling the planner."""
    return Archive(data / "archive", open_database(database_path(data)), lambda *_: None)


def rows_with(count, **columns):
    rows = make_rows(count)
    for name, values in columns.items():
        rows[:, COLUMNS.index(name)] = values
    return rows


def add_flight(archive, rows, summary=SUMMARY, events=(), **header):
    header = make_header(**header)
    archive.begin(header)
    archive.append(Batch(header.id, 0, rows.tobytes()))
    closed = FlightClosed(flight_id=header.id, rows=len(rows), summary=summary, events=list(events))
    return archive.finish(closed).id


def add_log(archive, folder, columns, name="log.bag", content=None):
    original = folder / "original"
    original.write_bytes(content or np.concatenate(list(columns.values())).tobytes())
    return archive.add_imported(
        columns,
        name=name,
        source_format="ros1",
        started_at=None,
        sources=["/odometry"],
        warnings=["cut short"],
        original=original,
        sha256=sha256(original.read_bytes()).hexdigest(),
    )
