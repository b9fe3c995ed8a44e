from collections import deque

import numpy as np
import pytest

from morphquad_agent.flight.phases import Phase
from morphquad_agent.metrics import FlightReport
from morphquad_agent.runtime.logbook import Logbook
from morphquad_agent.runtime.loop import FlightEnded, Tick
from morphquad_agent.runtime.monitor import Monitor
from morphquad_agent.trace import COLUMNS
from support.records import make_header, make_rows


def ticks(rows, phase=Phase.FLYING):
    return [Tick(row, phase, (), None, False) for row in rows]


def test_frames_and_the_record_cover_every_tick_of_the_flight_and_no_other(tmp_path):
    events, logbook = deque(), Logbook(tmp_path)
    monitor = Monitor(events, logbook)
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
    assert tuple(logbook.summary(record).position_rmse_m) == final.rmse.position_m
