import json
import math
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime

import numpy as np
import pyarrow.parquet as pq
import pytest
from sqlalchemy import delete

from morphquad_agent.protocol.messages import Batch, FlightClosed
from morphquad_agent.trace import COLUMNS
from morphquad_backend.archive import browsing, thinning
from morphquad_backend.archive.store import Archive
from morphquad_backend.archive.tables import CatalogueRow
from morphquad_backend.errors import BadRequest, NotFound
from morphquad_backend.library.plan_view import plan_view
from morphquad_backend.models.browsing import FlightQuery
from morphquad_backend.storage.files import samples_key
from support.archives import add_flight, archive_on
from support.records import SUMMARY, make_header, make_rows

pytestmark = pytest.mark.both_stores


@pytest.fixture
def archive(stores):
    return archive_on(stores)


def arriving(archive, rows, header=None):
    """Returns the message that would close the flight."""
    header = header or make_header()
    archive.begin(header)
    archive.append(Batch(header.id, 0, rows.tobytes()))
    return FlightClosed(flight_id=header.id, rows=len(rows), summary=SUMMARY)


def listed(archive, **query):
    return json.loads(browsing.listed_json(archive.index.engine, FlightQuery(**query)))


def series(archive, flight_id, names, start=None, end=None, buckets=50):
    return archive.read(flight_id, lambda s: thinning.series(s, names, start, end, buckets))


def test_repeated_and_early_batches_leave_no_duplicate_and_no_gap(archive, stores):
    header, rows = make_header(), make_rows(30)
    archive.begin(header)
    for first, held in [(0, 10), (0, 10), (20, 10), (10, 20)]:
        batch = Batch(header.id, first, rows[first : first + 10].tobytes())
        assert archive.append(Batch.decode(batch.encode())).rows == held
    closed = FlightClosed(flight_id=header.id, rows=30, summary=SUMMARY)
    with pytest.raises(BadRequest, match="holds 20 rows"):
        archive.finish(closed)

    restarted = archive_on(stores)
    assert restarted.begin(header).rows == 20
    restarted.append(Batch(header.id, 20, rows[20:].tobytes()))
    assert restarted.finish(closed) == restarted.flight(header.id)
    assert restarted.begin(header).archived
    with stores.files.open(samples_key(header.id)) as file:
        table = pq.read_table(file)
    np.testing.assert_array_equal(np.column_stack([table[name] for name in COLUMNS]), rows)


@pytest.mark.parametrize("finish", [True, False])
def test_a_one_sample_spike_shows_at_every_zoom(archive, finish):
    rows = make_rows(20_000)
    rows[8191, COLUMNS.index("y")] = 0.7
    rows[8200, COLUMNS.index("thrust2")] = -30
    rows[8000:8100, COLUMNS.index("thrust2")] = np.nan
    flight_id = add_flight(archive, rows) if finish else arriving(archive, rows).flight_id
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
    track = archive.read(add_flight(archive, rows), lambda samples: thinning.track(samples, 100))
    assert len(track.t) == min(count, 100)
    assert track.t[-1:] == rows[-1:, COLUMNS.index("t")].tolist()
    assert track.position == [(0.03, 0, 0)] * len(track.t)
    assert track.alpha == [None] * len(track.t)


def test_flights_are_listed_newest_first(archive):
    times = [datetime(2026, 5, day, tzinfo=UTC) for day in (2, 3, 1)]
    for time in times:
        add_flight(archive, make_rows(2), started_at=time)
    found = [datetime.fromisoformat(flight["started_at"]) for flight in listed(archive)]
    assert found == sorted(times, reverse=True)


def test_text_sorts_by_code_point_with_ascii_folded(archive):
    names = ["_z", "a b", "A-c", "aa", "B", "Ü", "é"]
    for name in reversed(names):
        flight_id = add_flight(archive, make_rows(2), mission_name=name)
        archive.index.change(flight_id, tags=[] if name == "B" else [name])
    assert [each["mission_name"] for each in listed(archive, sort="mission", order="asc")] == names
    by_tag = [each["mission_name"] for each in listed(archive, sort="tag")]
    assert by_tag == ["Ü", "é", "aa", "A-c", "a b", "_z", "B"]
    facets = browsing.facets(archive.index.engine, FlightQuery())
    assert [facet.value for facet in facets.missions] == sorted(names)


def test_a_flight_with_nul_and_undefined_figures_is_kept_and_found(archive):
    undefined = {"position_rmse_m": (math.nan, 0.5, math.inf), "attitude_rmse_deg": math.nan}
    summary = SUMMARY.model_copy(update=undefined | {"task": {"a": math.nan, "b": 1.0}})
    name = "before\0after\\%"
    flight_id = add_flight(archive, make_rows(2), summary, mission_text=name)
    archive.index.change(flight_id, notes=name)
    flight = archive.flight(flight_id)
    assert (flight.mission_text, flight.rmse_m) == (name, 0.5)
    assert (flight.summary.task, flight.summary.attitude_rmse_deg) == ({"b": 1}, None)
    assert [len(listed(archive, q=q)) for q in ("AFTER\\%", "r%", "\\\\")] == [1, 0, 0]
    assert browsing.history(archive.index.engine, FlightQuery())[0].attitude_rmse_deg is None
    for near in (f"{flight_id}0", f"{flight_id}\0", f"{flight_id} ", "\ud800"):
        with pytest.raises(NotFound):
            archive.flight(near)
    with pytest.raises(BadRequest, match="duration_s"):
        add_flight(archive, make_rows(2), SUMMARY.model_copy(update={"duration_s": math.inf}))


def server_beside(stores, folder):
    return Archive(folder, stores.engine, lambda *_: None, stores.files)


def test_servers_that_finish_the_same_flight_at_once_archive_it_once(stores, tmp_path):
    header, rows = make_header(), make_rows(100)
    servers = [server_beside(stores, tmp_path / str(n)) for n in range(3)]
    closings = [arriving(server, rows, header) for server in servers]
    with ThreadPoolExecutor(3) as pool:
        flights = list(pool.map(Archive.finish, servers, closings))
    assert flights == [servers[0].flight(header.id)] * 3 and len(listed(servers[0])) == 1
    servers[0].index.add(flights[0])  # What the loser of the closest race does.
    assert not list(tmp_path.rglob("*.mqrec"))


def test_servers_that_start_at_once_enter_an_older_flight_once(archive, stores):
    add_flight(archive, make_rows(2))
    before = listed(archive)
    with stores.engine.begin() as connection:
        connection.execute(delete(CatalogueRow))
    with ThreadPoolExecutor(4) as pool:
        assert [listed(each) for each in pool.map(archive_on, [stores] * 4)] == [before] * 4


@pytest.mark.parametrize("then", ["read", "restart", "another flight"])
def test_the_part_that_a_vehicle_left_behind_is_dropped(stores, tmp_path, monkeypatch, then):
    old, new = (server_beside(stores, tmp_path / name) for name in ("old", "new"))
    header, rows = make_header(), make_rows(100)
    arriving(old, rows[:40], header)
    unfinished = arriving(old, rows).flight_id
    new.finish(arriving(new, rows, header))
    if then == "read":
        assert old.read(header.id, lambda samples: samples.count) == 100
    elif then == "restart":
        server_beside(stores, tmp_path / "old")
    else:
        monkeypatch.setattr("morphquad_backend.archive.store.SWEEP_S", 0)
        old.begin(make_header(id=unfinished))
    assert [path.stem for path in tmp_path.rglob("*.mqrec")] == [unfinished]


@pytest.mark.embedded_only
def test_a_mission_of_a_later_format_is_archived_without_a_plan(stores):
    archive = Archive(stores.scratch / "archive", stores.engine, plan_view)
    flight = archive.flight(add_flight(archive, make_rows(2), mission_text="format: 99"))
    assert (flight.plan, flight.mission_text) == (None, "format: 99")


def test_unknown_flights_and_channels_are_named(archive):
    with pytest.raises(NotFound):
        series(archive, "../index", ["x"])
    with pytest.raises(BadRequest, match=r"no channel 'height'.*thrust1"):
        series(archive, add_flight(archive, make_rows(2)), ["height"])
