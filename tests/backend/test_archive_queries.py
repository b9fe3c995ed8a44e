import shutil

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from sqlalchemy import delete

from morphquad_backend.archive import analysis, thinning
from morphquad_backend.archive.comparing import compare
from morphquad_backend.archive.runs import flight_run
from morphquad_backend.archive.tables import CatalogueRow
from morphquad_backend.errors import BadRequest
from support.archives import add_flight, add_log, archive_in, archive_on, rows_with
from support.records import make_vehicle

COUNT = 100_000
T = np.arange(COUNT) / 400
NOISE = np.random.default_rng(0).normal(0, 0.02, COUNT)
NOISE[[31, 8192, 50_001]] = 0.9, -0.8, 0.7
STEP = np.where((T >= 20) & (T < 30), -1, T // 200)
REF_Y = np.where(T < 62.5, np.nan, 0)


@pytest.fixture(scope="module")
def long(tmp_path_factory):
    archive = archive_in(tmp_path_factory.mktemp("long"))
    return archive, add_flight(archive, rows_with(COUNT, x=NOISE, step=STEP, ref_y=REF_Y))


@pytest.mark.parametrize("buckets", [1, 37, 1000, 5000])
@pytest.mark.parametrize("rows", [(0, COUNT - 1), (31, 90_000), (32, 50_000), (8193, 50_001)])
def test_a_long_span_keeps_its_own_extremes_and_no_others(long, rows, buckets):
    archive, flight_id = long
    names, inside = ["error_x_m", "x", "error_y_m"], slice(rows[0], rows[1] + 1)
    found = archive.read(flight_id, lambda s: thinning.series(s, names, *T[list(rows)], buckets))
    values = np.array(found.channels["error_x_m"])
    assert (values.min(), values.max()) == (NOISE[inside].min(), NOISE[inside].max())
    assert abs(found.t[values.argmax()] - T[inside][NOISE[inside].argmax()]) <= found.resolution_s
    assert (found.t[0], found.t[-1]) == tuple(T[list(rows)])
    assert np.all(np.diff(found.t) > 0) and len(found.t) <= 2 * buckets
    assert found.channels["x"] == found.channels["error_x_m"]
    assert buckets == 1 or found.channels["error_y_m"][0] is None


def test_statistics_match_numpy_for_the_flight_its_steps_and_a_span(long):
    archive, flight_id = long
    stats = archive.analysis(archive.flight(flight_id)).stats
    span = archive.read(flight_id, lambda samples: analysis.span_stats(samples, 10, 70))
    parts = [T >= 0, STEP == 0, STEP == 1, (T >= 10) & (T <= 70)]
    for found, rows in zip([stats.flight, *stats.steps, span], parts, strict=True):
        x, sizes = found.errors["error_x_m"], np.abs(NOISE[rows])
        assert (x.rmse, x.max) == pytest.approx((np.sqrt(np.mean(sizes**2)), sizes.max()))
        assert x.p95 == pytest.approx(np.percentile(sizes, 95), 1e-12 if found.p95_exact else 1e-3)
        assert found.errors["error_y_m"].share == np.isfinite(REF_Y[rows]).mean()
        assert found.errors["error_yaw_deg"].rmse == pytest.approx(2)
        assert found.errors["error_z_m"].p95 == 0
    assert (stats.flight.p95_exact, span.p95_exact) == (False, True)
    early = archive.read(flight_id, lambda samples: analysis.span_stats(samples, 0, 5))
    assert early.errors["error_y_m"].rmse is None


def test_an_older_archive_gains_its_catalogue_and_derived_files(tmp_path):
    archive = archive_in(tmp_path)
    flight = archive.flight(add_flight(archive, rows_with(10)))
    before = archive.analysis(flight)
    shutil.rmtree(tmp_path / "archive" / "derived")
    with archive.index.engine.begin() as connection:
        connection.execute(delete(CatalogueRow))
    archive = archive_in(tmp_path)
    assert (archive.flight(flight.id), archive.analysis(flight)) == (flight, before)


@pytest.mark.both_stores
def test_a_log_without_setpoints_has_gaps_but_no_rmse(stores, tmp_path):
    archive, t = archive_on(stores), np.r_[0:100, 300:400] / 50
    columns = dict.fromkeys(["x", "y", "z", "qx", "qy", "qz"], 0 * t) | {"t": t, "qw": 1 + 0 * t}
    flight = add_log(archive, tmp_path, columns, content=b"log")
    assert (flight.kind, flight.rmse_m, flight.summary.warnings) == (
        "imported",
        None,
        ["cut short"],
    )
    assert "outcome" not in flight.summary.model_dump_json()
    assert [(g.start, g.end) for g in archive.analysis(flight).marks.gaps] == [(1.98, 6)]
    assert archive.read(flight.id, lambda samples: thinning.track(samples, 2000)).t == t.tolist()
    archive.index.change(flight.id, deleted_at=flight.started_at)
    assert add_log(archive, tmp_path, columns, content=b"log") == flight

    pq.write_table(pa.table(columns), tmp_path / "prepared.parquet")
    prepared = add_log(archive, tmp_path, tmp_path / "prepared.parquet", content=b"other")
    assert prepared.summary == flight.summary
    with pytest.raises(BadRequest, match="in order"):
        add_log(archive, tmp_path, columns | {"t": t[::-1]})


def test_runs_align_at_take_off_and_show_their_spread_and_differences(tmp_path):
    archive, t = archive_in(tmp_path), T[:4000]
    first = add_flight(archive, rows_with(4000, z=t >= 2, x=0.01))
    second = add_flight(
        archive,
        rows_with(4000, z=t >= 5, x=0.03),
        mission_text=archive.flight(first).mission_text.replace("0.3", "0.4"),
        vehicle=make_vehicle().model_copy(update={"profile": "paper"}),
    )
    with flight_run(archive, first) as a, flight_run(archive, second) as b:
        found = compare([a, b], ["error_x_m"], "takeoff", True, 8)
    assert [(run.offset_s, run.series.t[0]) for run in found.runs] == [(2, 0), (5, 0)]
    envelope = found.envelopes["error_x_m"]
    assert envelope.runs == [2] * 5 + [1] * 3 and envelope.std[-1] is None
    start = [envelope.min[0], envelope.mean[0], envelope.max[0], envelope.std[0]]
    assert start == pytest.approx([0.01, 0.02, 0.03, np.std([0.01, 0.03], ddof=1)])
    low, high = found.distributions["error_x_m"].shares
    assert (low[0], high[-1]) == (1, 1)
    assert [(d.name, d.values) for d in found.parameters] == [("profile", ["default", "paper"])]
    assert [line[0] for line in found.runs[1].mission_diff if "0.8], rpy" in line] == ["-", "+"]


def test_a_log_with_position_and_attitude_on_different_rows_replays_whole(tmp_path):
    t = np.arange(400) / 100
    odd, even = (np.where(np.arange(400) % 2 == k, 1.0, np.nan) for k in (1, 0))
    columns = {"t": t, "x": t * even, "y": even, "z": even, "ref_x": np.where(t < 1, 0, np.nan)}
    columns |= {"qw": odd, "qx": 0 * odd, "qy": 0 * odd, "qz": 0 * odd}
    archive = archive_in(tmp_path)
    flight_id = add_log(archive, tmp_path, columns).id
    track = archive.read(flight_id, lambda samples: thinning.track(samples, 50))
    assert len(track.t) >= 49
    assert np.array(track.position)[:, 0] == pytest.approx(track.t, abs=0.011)
    stats = archive.read(flight_id, analysis.flight_stats)
    assert stats.flight.errors["error_x_m"].share == 0.25
