import json
from datetime import UTC, datetime

import numpy as np
import pyarrow.parquet as pq
import pytest

from morphquad_agent.link.protocol import Batch, FlightClosed
from morphquad_agent.trace import COLUMNS
from morphquad_backend.api.models.browsing import FlightQuery
from morphquad_backend.archive import browsing, thinning
from morphquad_backend.archive.store import Archive
from morphquad_backend.database.engine import open_database
from morphquad_backend.errors import BadRequest, NotFound
from support.records import SUMMARY, make_header, make_rows


@pytest.fixture
def archive(tmp_path):
    return Archive(tmp_path, open_database(tmp_path / "index.sqlite"))


def store(archive, rows, finish=True, **changes):
    header = make_header(**changes)
    archive.begin(header)
    archive.append(Batch(header.id, 0, rows.tobytes()))
    if finish:
        archive.finish(FlightClosed(flight_id=header.id, rows=len(rows), summary=SUMMARY))
    return header.id


def series(archive, flight_id, names, start=None, end=None, buckets=50):
    return archive.read(flight_id, lambda s: thinning.series(s, names, start, end, buckets))


def test_repeated_and_early_batches_leave_no_duplicate_and_no_gap(archive, tmp_path):
    header, rows = make_header(), make_rows(30)
    archive.begin(header)
    for first, held in [(0, 10), (0, 10), (20, 10), (10, 20)]:
        batch = Batch(header.id, first, rows[first : first + 10].tobytes())
        assert archive.append(Batch.decode(batch.encode())).rows == held
    closed = FlightClosed(flight_id=header.id, rows=30, summary=SUMMARY)
    with pytest.raises(BadRequest, match="holds 20 rows"):
        archive.finish(closed)

    restarted = Archive(tmp_path, open_database(tmp_path / "index.sqlite"))
    assert restarted.begin(header).rows == 20
    restarted.append(Batch(header.id, 20, rows[20:].tobytes()))
    assert restarted.finish(closed) == restarted.flight(header.id)
    assert restarted.begin(header).archived
    table = pq.read_table(tmp_path / "flights" / f"{header.id}.parquet")
    np.testing.assert_array_equal(np.column_stack([table[name] for name in COLUMNS]), rows)


@pytest.mark.parametrize("finish", [True, False])
def test_a_one_sample_spike_shows_at_every_zoom(archive, finish):
    rows = make_rows(20_000)
    rows[8191, COLUMNS.index("y")] = 0.7
    rows[8200, COLUMNS.index("thrust2")] = -30
    rows[8000:8100, COLUMNS.index("thrust2")] = np.nan
    flight_id = store(archive, rows, finish)
    names = ["error_y_m", "thrust2", "error_yaw_deg"]
    for start, end, buckets in [(None, None, 1), (None, None, 50), (15, 25, 7), (20.4, 20.6, 500)]:
        found = series(archive, flight_id, names, start, end, buckets)
        assert found.t[found.channels["error_y_m"].index(0.7)] == 8191 / 400
        assert -30 in found.channels["thrust2"]
        assert found.channels["error_yaw_deg"] == pytest.approx([2] * len(found.t))
        assert (found.t[0], found.t[-1]) == (start or 0, end or 19_999 / 400)
        assert np.all(np.diff(found.t) > 0) and len(found.t) < 400
    assert series(archive, flight_id, names, 900, 1000).t == []


@pytest.mark.parametrize("count", [0, 1, 20_000])
def test_the_track_spans_the_flight(archive, count):
    rows = make_rows(count)
    rows[:, COLUMNS.index("alpha1")] = np.nan
    track = archive.read(store(archive, rows), lambda samples: thinning.track(samples, 100))
    assert len(track.t) == min(count, 100)
    assert track.t[-1:] == rows[-1:, COLUMNS.index("t")].tolist()
    assert track.position == [(0.03, 0, 0)] * len(track.t)
    assert track.alpha == [None] * len(track.t)


def test_flights_are_listed_newest_first(archive):
    times = [datetime(2026, 5, day, tzinfo=UTC) for day in (2, 3, 1)]
    for time in times:
        store(archive, make_rows(2), started_at=time)
    found = json.loads(browsing.listed_json(archive.index.engine, FlightQuery()))
    listed = [datetime.fromisoformat(flight["started_at"]) for flight in found]
    assert listed == sorted(times, reverse=True)


def test_a_mission_of_a_later_format_is_archived_without_a_plan(archive):
    flight = archive.flight(store(archive, make_rows(2), mission_text="format: 99"))
    assert (flight.plan, flight.mission_text) == (None, "format: 99")


def test_unknown_flights_and_channels_are_named(archive):
    with pytest.raises(NotFound):
        series(archive, "../index", ["x"])
    with pytest.raises(BadRequest, match=r"no channel 'height'.*thrust1"):
        series(archive, store(archive, make_rows(2)), ["height"])
