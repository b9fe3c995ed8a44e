import os
from datetime import UTC, datetime
from uuid import uuid4

import pytest

from morphquad_agent.link.protocol import Batch, FlightClosed
from morphquad_backend.api.models.rehearsals import Rehearsal
from morphquad_backend.archive.store import Archive
from morphquad_backend.database.engine import open_database
from morphquad_backend.errors import StationError
from morphquad_backend.rehearsals.store import RehearsalStore
from morphquad_backend.stores import Stores
from morphquad_backend.workers.worker import Worker
from support.records import SUMMARY, make_header, make_rows


def test_a_worker_has_low_priority_and_is_replaced_when_it_dies():
    worker = Worker(os.getpid, niceness=1)
    try:
        first = worker.run(os.getpid)
        assert worker.run(os.nice, 0) == min(os.nice(0) + 1, 19)
        with pytest.raises(StationError, match="stopped"):
            worker.run(os._exit, 1)
        assert worker.run(os.getpid) not in (first, os.getpid())
    finally:
        worker.close()


def test_old_rehearsals_go_except_the_last_of_a_flown_mission(tmp_path):
    engine, header = open_database(tmp_path / "index.sqlite"), make_header()
    archive, store = (
        Archive(tmp_path, engine),
        RehearsalStore(Stores(engine, None, tmp_path), kept=1),
    )
    archive.begin(header)
    archive.append(Batch(header.id, 0, make_rows(3).tobytes()))
    flown = archive.finish(FlightClosed(flight_id=header.id, rows=3, summary=SUMMARY)).mission_hash
    ids = [uuid4().hex for _ in range(4)]
    for id, text_hash in zip(ids, [flown, flown, "other", "other"], strict=True):
        store.path(id).touch()
        fields = {"mission_name": "", "wind": None, "state": "done", "summary": SUMMARY}
        store.add(Rehearsal(id=id, mission_hash=text_hash, created_at=datetime.now(UTC), **fields))
    assert [id for id in ids if store.get(id)] == ids[1::2]
    assert [id for id in ids if store.path(id).exists()] == ids[1::2]
