from collections import deque

import numpy as np
import pytest

from morphquad_agent.logbook import Logbook
from morphquad_agent.metrics import FlightReport
from morphquad_agent.protocol.commands import Phase
from morphquad_agent.runtime.handover import FlightEnded, Tick
from morphquad_agent.runtime.monitor import Monitor
from morphquad_agent.trace import COLUMNS
from support.records import make_header, make_rows, make_vehicle
from support.tasks import turned


def ticks(rows, phase=Phase.FLYING):
    return [Tick(row, phase, (), None, False) for row in rows]


def test_frames_and_the_record_cover_every_tick_of_the_flight_and_no_other(tmp_path):
    events, logbook = deque(), Logbook(tmp_path)
    monitor = Monitor(events, logbook, make_vehicle())
    rows = make_rows(100)
    rows[41, COLUMNS.index("y")] = -0.5

    events.extend([*ticks(make_rows(7), Phase.ARMED), make_header(), *ticks(rows[:60])])
    spike = monitor.take_frame().errors["error_y_m"]
    assert (spike.value, spike.min, spike.max) == (0, -0.5, 0)

    ended = FlightEnded(FlightReport(outcome="completed", task={}, warnings=[]), lost_ticks=0)
    events.extend([*ticks(rows[60:]), ended, *ticks(make_rows(9), Phase.DISARMED)])
    final = monitor.take_frame()
    assert final.errors["error_y_m"].min == 0
    assert (final.recording, final.rmse.samples) == (False, 100)
    assert final.rmse.position_m == pytest.approx((0.03, 0.5 / np.sqrt(100), 0))

    events.extend(ticks(make_rows(1), Phase.ARMING))
    assert monitor.take_frame().rmse is None

    logbook.close()
    [record] = logbook.pending()
    np.testing.assert_array_equal(record.read(0, 1000), rows)
    assert tuple(record.summary.position_rmse_m) == final.rmse.position_m


def test_an_ended_task_is_sent_without_its_curve_and_outlives_a_killed_agent(tmp_path):
    events, logbook, task = deque([make_header()]), Logbook(tmp_path), turned("HV-101")
    monitor = Monitor(events, logbook, make_vehicle())
    events.extend(tick._replace(tasks=(task,)) for tick in ticks(make_rows(3)))
    assert monitor.take_frame().tasks == [turned("HV-101", torque_curve=[])]
    logbook.close()

    restarted = Logbook(tmp_path)
    restarted.close()
    [record] = restarted.pending()
    assert (record.summary.outcome, record.summary.tasks) == ("aborted", [task])


@pytest.fixture
def flying(tmp_path):
    """Feeds rows to a monitor in uneven batches, and gives it back."""
    events, logbook = deque([make_header()]), Logbook(tmp_path)
    monitor = Monitor(events, logbook, make_vehicle())

    def feed(rows, **fields):
        for batch in np.array_split(rows, 37):
            events.extend(tick._replace(**fields) for tick in ticks(batch))
            monitor.drain()
        return monitor

    yield feed
    logbook.close()


def test_each_rmse_covers_exactly_its_ticks(flying):
    rows = make_rows(3000)
    rows[:, 1:4] = errors = np.random.default_rng(0).normal(0, 0.01, (3000, 3))
    rows[2500:, COLUMNS.index("step")] = 1
    frame = flying(rows).take_frame()
    for rmse, count in [(frame.rmse, 3000), (frame.rmse_step, 500), (frame.rmse_recent, 2000)]:
        squares = errors[-count:] ** 2
        assert rmse.samples == count
        assert rmse.position_m == pytest.approx(np.sqrt(squares.mean(axis=0)))
        assert rmse.position_overall_m == pytest.approx(np.sqrt(squares.sum(axis=1).mean()))
        assert rmse.attitude_axes_deg == pytest.approx((0, 0, 2))


def test_an_absent_channel_is_null_and_raises_no_alert(flying):
    rows = make_rows(100)
    for name in ("ref_z", "battery", "vio_age", "thrust2", "ext_fx", "step", "alpha1"):
        rows[:, COLUMNS.index(name)] = np.nan
    monitor = flying(rows)
    frame = monitor.take_frame()
    assert frame.battery is frame.vio_age_s is frame.thrust_n is frame.outside_force_n is None
    assert frame.rmse.position_m[2] is frame.rmse.position_overall_m is frame.rmse_step is None
    assert monitor.event_log.alerts == []


@pytest.mark.parametrize(
    ("column", "value", "late_s", "code"),
    [
        ("battery", 0.19, 0, "battery_warning"),
        ("vio_age", 0.31, 0, "vio_gap"),
        ("beta3", -np.radians(1040), 0, "cable_warning"),
        ("battery", 1, 0.06, "loop_late"),
    ],
)
def test_a_lasting_trouble_is_announced_once(flying, column, value, late_s, code):
    rows = make_rows(200)
    rows[:, COLUMNS.index("battery")] = 1
    rows[:, COLUMNS.index(column)] = value
    event_log = flying(rows[:100], late_s=late_s).event_log
    [alert] = event_log.alerts
    assert alert.code == code
    event_log.acknowledge([alert.id])
    assert flying(rows[100:], late_s=late_s).event_log.alerts == []
