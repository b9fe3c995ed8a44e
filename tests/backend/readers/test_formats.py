import json

import numpy as np
import pytest
from mcap.writer import Writer
from pytest import approx
from scipy.spatial.transform import Rotation

from morphquad_backend.archive.conversion import summarize
from morphquad_backend.archive.samples import write_parquet
from morphquad_backend.logs import frames
from morphquad_backend.logs.formats import read_log
from morphquad_backend.logs.log import LogError
from morphquad_backend.logs.reference import with_reference
from morphquad_backend.logs.streams import Stream, assemble
from support import logs
from support.records import SUMMARY, make_header


def assert_is_the_flight(log):
    summary = summarize(log)
    assert summary.position_rmse_m == approx(logs.POSITION_RMSE, abs=1e-5)
    assert summary.attitude_rmse_deg == approx(logs.ATTITUDE_RMSE, abs=1e-4)
    assert summary.duration_s == approx(10)
    last = np.array([log.columns[name][-1] for name in logs.POSE])
    assert last[:3] == approx([10, 2, 3])
    nose = Rotation.from_quat(last[3:], scalar_first=True).apply([1, 0, 0])
    assert nose == approx([0, np.sqrt(3) / 2, 0.5], abs=1e-6)


@pytest.mark.parametrize("kind", logs.WRITERS)
def test_every_format_gives_the_same_flight(sample, kind):
    log = read_log(sample(kind))
    assert_is_the_flight(log)
    assert log.source_format == kind.partition("-")[0]
    others = ["Only system 1, component 1 is used. Other senders: 2/1."]
    assert log.warnings == (others if kind == "tlog" else [])


def test_a_ros2_folder_names_its_topics(tmp_path):
    logs.write_ros2(tmp_path / "bag")
    log = read_log(tmp_path / "bag")
    assert_is_the_flight(log)
    assert log.sources == [logs.ODOMETRY, logs.LOCAL, logs.ATTITUDE]
    assert log.started_at.timestamp() == logs.EPOCH_S


def test_our_parquet_and_mcap_come_back(tmp_path):
    header = make_header(columns=logs.TRACE_COLUMNS)
    write_parquet(tmp_path / "a", header, [logs.TRACE], SUMMARY)
    assert_is_the_flight(log := read_log(tmp_path / "a"))
    assert (log.header, summarize(log).outcome) == (header, "completed")
    with (tmp_path / "b").open("wb") as file:
        writer = Writer(file)
        writer.start()
        channel = writer.register_channel("/morphquad/trace", "json", 0)
        for row in logs.TRACE:
            fields = dict(zip(logs.TRACE_COLUMNS, row, strict=True)) | {"battery": None}
            writer.add_message(channel, 0, json.dumps(fields).encode(), 0)
        writer.finish()
    assert_is_the_flight(read_log(tmp_path / "b"))


@pytest.mark.parametrize(
    "ned_deg, nose, left",
    [
        ((0, 0, 0), (0, 1, 0), (-1, 0, 0)),
        ((0, 0, 90), (1, 0, 0), (0, 1, 0)),
        ((0, 90, 0), (0, 0, 1), (-1, 0, 0)),
        ((90, 0, 0), (0, 1, 0), (0, 0, 1)),
        ((90, 90, 90), (0, 0, 1), (-1, 0, 0)),
    ],
)
def test_frames_agree_with_poses_derived_by_hand(ned_deg, nose, left):
    quaternion = list(frames.attitude_from_ned_angles(*np.radians(ned_deg)).values())
    axes = Rotation.from_quat(quaternion, scalar_first=True).apply(np.eye(3)[:2])
    assert axes == approx(np.array([nose, left]), abs=1e-12)


def test_an_estimate_takes_the_last_setpoint_that_is_at_most_a_second_old():
    second = 10**9
    stamps = 1_700_000_000 * second + np.array([-1, 0, 0, second, second + 1, 3 * second])
    estimate = Stream("estimate", stamps, {"x": np.arange(6.0)})
    wanted = Stream("setpoint", stamps[[1, 5, 5]], {"ref_x": np.array([7, 8, np.nan])})
    columns = assemble("test", [estimate], [wanted], []).columns
    np.testing.assert_equal(columns["x"], np.arange(6))
    np.testing.assert_equal(columns["ref_x"], [np.nan, 7, 7, 7, np.nan, np.nan])


@pytest.mark.parametrize("row", [0, 20, 49])
def test_a_stray_stamp_does_not_stretch_the_flight(row):
    stamps = np.arange(50) * 10**7
    stamps[row] = 1174 * 10**9
    log = assemble("test", [Stream("pose", stamps, {"x": np.zeros(50)})], [], [])
    assert log.columns["t"][-1] < 0.5 and "stray" in log.warnings[0]


def test_uncontrolled_axes_are_left_out(tmp_path):
    logs.write_ros1(tmp_path / "bag", position_mask=3, attitude_mask=128)
    summary = summarize(read_log(tmp_path / "bag"))
    assert (summary.position_rmse_m, summary.attitude_rmse_deg) == ((None, None, approx(0.3)), None)
    logs.write_tlog(tmp_path / "tlog", mask=1)  # MAVLink's x is north.
    assert summarize(read_log(tmp_path / "tlog")).position_rmse_m[:2] == (approx(0.1, 1e-4), None)
    logs.write_ulog(tmp_path / "ulog", lambda t: 1.8 if t < 5 else np.nan)
    assert np.isfinite(read_log(tmp_path / "ulog").columns["ref_y"]).sum() == 250


def test_setpoints_without_stamps_pair_by_recording_time(tmp_path):
    logs.write_ros1(tmp_path / "bag", stamped=False)
    assert_is_the_flight(log := read_log(tmp_path / "bag"))
    assert "recording times" in log.warnings[0]


def test_a_log_without_setpoints_has_no_rmse(tmp_path):
    logs.write_ros1(tmp_path / "bag", until=-1)
    summary = summarize(read_log(tmp_path / "bag"))
    assert (summary.position_rmse_m, summary.attitude_rmse_deg) == ((None,) * 3, None)


def test_a_reference_pairs_within_ten_milliseconds(tmp_path):
    logs.write_tum(tmp_path / "flown")
    flown = read_log(tmp_path / "flown")
    logs.write_tum(tmp_path / "near", reference=True, shift_s=0.009)
    assert_is_the_flight(with_reference(flown, read_log(tmp_path / "near")))
    logs.write_tum(tmp_path / "far", reference=True, shift_s=10.011)
    with pytest.raises(LogError, match="within 10 ms"):
        with_reference(flown, read_log(tmp_path / "far"))


def test_euroc_has_nanoseconds_and_w_first(tmp_path):
    names = [f"p_RS_R_{axis} [m]" for axis in "xyz"] + [f"q_RS_{axis} []" for axis in "wxyz"]
    rows = [[logs.EPOCH_S * 10**9 + round(row[0] * 1e9), *row[1:8]] for row in logs.TRACE]
    lines = [", ".join(map(str, row)) for row in (["#timestamp", *names], *rows)]
    (tmp_path / "euroc").write_text("\r\n".join(lines), "utf-8-sig")
    logs.write_tum(tmp_path / "wanted", reference=True)
    log = with_reference(read_log(tmp_path / "euroc"), read_log(tmp_path / "wanted"))
    assert_is_the_flight(log)
    assert log.source_format == "euroc"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_our_csv_survives_a_spreadsheet(sample, tmp_path, encoding):
    text = sample("csv").read_text().replace(",", ";").replace(".", ",")
    (tmp_path / "saved").write_text(text, encoding)
    assert_is_the_flight(read_log(tmp_path / "saved"))
