"""Puts made-up flights into an archive."""

import json
from contextlib import suppress
from datetime import datetime
from hashlib import sha256

import numpy as np
from sqlalchemy import MetaData, select

from morphquad_agent.protocol.messages import Batch, FlightClosed
from morphquad_agent.trace import COLUMNS
from morphquad_backend.archive.store import Archive
from morphquad_backend.settings import Settings
from morphquad_backend.storage.stores import open_stores
from support.records import SUMMARY, make_header, make_rows


def settings_for(data, env=None):
    """Of `env` alone, whatever the tests' own variables say."""
    given = {name.removeprefix("MORPHQUAD_").lower(): value for name, value in (env or {}).items()}
    return Settings.model_construct(data=data, **given)


def stores_in(data, env=None):
    """They may be a running server's, so its cache of S3 is left alone."""
    shared = {"MORPHQUAD_NATS_URL": "unused"} if "MORPHQUAD_S3_URL" in (env or {}) else {}
    return open_stores(settings_for(data, shared | (env or {})))


def archive_on(stores):
    """Flights get no plan, which spares compiling the planner."""
    return Archive(stores.scratch / "archive", stores.engine, lambda *_: None, stores.files)


def archive_in(data):
    return archive_on(stores_in(data))


def table_rows(stores):
    """Each table's rows as sorted JSON."""
    tables = MetaData()
    with stores.engine.connect() as connection:
        tables.reflect(connection)
        return {
            name: sorted(
                json.dumps(dict(row), default=datetime.isoformat)
                for row in connection.execute(select(table)).mappings()
            )
            for name, table in tables.tables.items()
        }


def contents(stores):
    """Every table, and every file that a row could refer to."""
    rows, files = table_rows(stores), {}
    for id in (json.loads(row)["id"] for row in rows["flights"] + rows["rehearsals"]):
        for key in (f"flights/{id}.parquet", f"originals/{id}", f"rehearsals/{id}.parquet"):
            with suppress(FileNotFoundError), stores.files.open(key) as file:
                files[key] = file.read()
    return rows, files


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
