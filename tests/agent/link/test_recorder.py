import errno

import numpy as np
import pytest

from morphquad_agent.logbook import Logbook, LogbookInUse
from morphquad_agent.recorder import RecordError, Recording
from support.records import SUMMARY, make_header, make_rows


def test_a_torn_last_row_is_ignored_and_then_overwritten(tmp_path):
    header, rows = make_header(), make_rows(10)
    path = tmp_path / "flight.mqrec"
    Recording.create(path, header).append(rows[:6])
    path.write_bytes(path.read_bytes()[:-11])
    record = Recording(path)
    assert (record.header, record.count()) == (header, 5)
    np.testing.assert_array_equal(record.read(3, 100), rows[3:5])
    record.append(rows[5:])
    np.testing.assert_array_equal(np.concatenate(list(record.chunks(4))), rows)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "not a flight record"),
        (b"t,x,y,z\n0,0,0,0\n", "not a flight record"),
        (b"MQREC\0\x02\0\0\0\0\0", "version 2"),
        (b"MQREC\0\x01\0\xff\0\0\0{", "damaged header"),
    ],
)
def test_other_files_are_refused_with_the_cause(tmp_path, content, cause):
    (tmp_path / "file").write_bytes(content)
    with pytest.raises(RecordError, match=cause):
        Recording(tmp_path / "file")


def test_an_unfinished_record_is_summarised_as_aborted(tmp_path):
    Recording.create(tmp_path / "a.mqrec", make_header()).append(make_rows(800))
    (tmp_path / "damaged.mqrec").write_bytes(b"junk")
    logbook = Logbook(tmp_path)
    [record] = logbook.pending()
    summary = record.summary
    logbook.close()
    assert (summary.outcome, summary.duration_s) == ("aborted", 2)
    assert summary.position_rmse_m == pytest.approx((0.03, 0, 0))
    assert summary.attitude_rmse_deg == pytest.approx(2)
    assert "agent stopped" in summary.warnings[0]


def record_a_flight(folder):
    logbook = Logbook(folder)
    logbook.begin(make_header())
    logbook.add(make_rows(10))
    logbook.end(SUMMARY)
    logbook.close()


def test_a_flight_is_pending_across_restarts_until_it_is_archived(tmp_path):
    record_a_flight(tmp_path)
    second = Logbook(tmp_path)
    [record] = second.pending()
    assert record.summary == SUMMARY
    second.mark_archived(record)
    second.close()
    third = Logbook(tmp_path)
    third.close()
    assert third.pending() == []
    assert Recording(record.path).count() == 10


def test_a_full_disk_is_admitted_in_the_summary(tmp_path, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Recording, "append", full)
    record_a_flight(tmp_path)
    logbook = Logbook(tmp_path)
    logbook.close()
    assert "No space left" in logbook.pending()[0].summary.warnings[0]


def test_with_no_disk_at_all_rows_wait_in_bounded_memory(tmp_path, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    rows = make_rows(50)
    monkeypatch.setattr(Recording, "create", full)
    monkeypatch.setattr("morphquad_agent.logbook.MAX_MEMORY_BYTES", rows[:30].nbytes)
    logbook = Logbook(tmp_path)
    logbook.begin(make_header())
    for batch in np.split(rows, 5):
        logbook.add(batch)
    logbook.end(SUMMARY)
    logbook.close()
    [entry] = logbook.pending()
    np.testing.assert_array_equal(entry.read(7, 15), rows[7:22])
    np.testing.assert_array_equal(entry.read(22, 100), rows[22:30])
    assert "20 samples were lost" in entry.summary.warnings[1]
    assert entry.forget_uploaded(rows.nbytes) == rows[:20].nbytes


def test_two_agents_cannot_share_a_folder(tmp_path):
    logbook = Logbook(tmp_path)
    with pytest.raises(LogbookInUse):
        Logbook(tmp_path)
    logbook.close()
