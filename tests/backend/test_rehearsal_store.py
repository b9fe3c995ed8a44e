from datetime import UTC, datetime
from uuid import uuid4

import pytest

from morphquad_backend.models.rehearsals import Rehearsal
from morphquad_backend.rehearsals.store import RehearsalStore
from morphquad_backend.storage.files import rehearsal_key
from support.archives import add_flight, archive_on
from support.records import SUMMARY, make_rows


@pytest.mark.both_stores
def test_old_rehearsals_go_except_the_last_of_a_flown_mission(stores):
    archive, store = archive_on(stores), RehearsalStore(stores, kept=1)
    flown = archive.flight(add_flight(archive, make_rows(3))).mission_hash
    ids = [uuid4().hex for _ in range(4)]
    for id, text_hash in zip(ids, [flown, flown, "other", "other"], strict=True):
        with store.writing(id) as path:
            path.touch()
        fields = {"mission_name": "", "wind": None, "state": "done", "summary": SUMMARY}
        store.add(Rehearsal(id=id, mission_hash=text_hash, created_at=datetime.now(UTC), **fields))
        store.prune()
    assert [id for id in ids if store.get(id)] == ids[1::2]
    assert [each.id for each in store.of_mission(flown)] == [ids[1]]
    assert [id for id in ids if stores.files.exists(rehearsal_key(id))] == ids[1::2]
