import math

import numpy as np
import pytest

from morphquad_agent.control.state import Controller
from morphquad_agent.flight.failsafes import Watch
from morphquad_agent.flight.playhead import Playhead
from morphquad_agent.flight.steering import Steering
from morphquad_agent.flight.trace_row import row_writer
from morphquad_agent.protocol.telemetry import Telemetry, live_values, with_channels
from morphquad_agent.signals import ActuatorCommand, State, Truth
from morphquad_agent.trace import COLUMNS, Channel
from morphquad_missions.reference import Reference

NEW = [
    Channel(("load",), "N", "Load", "controller.contact.load", "t > 1", telemetry="load_n"),
    Channel(("fx", "fy", "fz"), "N", "Force", "controller.force", telemetry="force_n"),
]


def test_no_column_is_named_twice():
    assert len(set(COLUMNS)) == len(COLUMNS)


def test_a_line_in_the_table_reaches_the_row_and_the_telemetry():
    controller, row, write = Controller(force=(1, 2, 3)), np.zeros(4), row_writer(NEW)
    controller.contact.load = 5
    records = State(), Reference(), ActuatorCommand(), Truth(), controller
    for t, load in ((0.0, None), (2.0, 5)):
        write(row, t, *records, Watch(), Playhead(), Steering())
        assert math.isnan(row[0]) == (load is None)
        named = dict(zip(("load", "fx", "fy", "fz"), row.tolist(), strict=True))
        assert live_values(named, NEW) == {"load_n": load, "force_n": (1, 2, 3)}
    fields = with_channels(Telemetry, NEW).model_fields
    assert list(fields) == [*Telemetry.model_fields, "load_n", "force_n"]
    assert fields["force_n"].annotation == tuple[float, float, float] | None


@pytest.mark.parametrize(
    ("source", "when"),
    [("state.batery", None), ("stat.battery", None), ("state.position", None), ("t", "head.x")],
)
def test_a_wrong_line_is_refused_before_any_flight(source, when):
    with pytest.raises(ValueError, match="charge"):
        row_writer([Channel(("charge",), "", "", source, when)])
