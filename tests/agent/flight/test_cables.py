import numpy as np
import pytest

from morphquad_agent.simulation import simulate
from support.cockpit import Cockpit
from support.flying import airborne, mission, stack

GIMBALS = "alpha1 alpha2 alpha3 alpha4 beta1 beta2 beta3 beta4"


def pitch(turns):
    return {"rotate": {"axis": [0, 1, 0], "angle": 360 * turns, "duration": 6 * abs(turns)}}


def winding(flight):
    degrees = np.degrees(stack(flight.columns, GIMBALS))
    assert np.abs(degrees).max() < 1075
    return degrees


def test_five_turns_are_wound_back_on_the_floor_and_unwound_after_landing():
    flight = simulate(mission({"takeoff": {}}, pitch(5), {"land": {}}))
    degrees = winding(flight)
    assert flight.summary.outcome == "completed"
    assert degrees[0, :4] == pytest.approx(900, abs=2) and degrees[-1] == pytest.approx(0, abs=2)


@pytest.mark.parametrize(
    "plannable", [mission({"takeoff": {}}, pitch(5.5)), airborne(pitch(-5.5), rpy=(0, 10, 0))]
)
def test_five_and_a_half_turns_fit(plannable):
    flight = simulate(plannable)
    assert np.ptp(winding(flight)[:, :4], axis=0).min() > 1930
    assert flight.summary.outcome == "completed" and flight.summary.attitude_rmse_deg < 2


def test_more_turns_than_the_cables_allow_end_in_a_safe_landing():
    flight = simulate(airborne(pitch(8)))
    assert flight.summary.outcome == "aborted" and "cable" in flight.summary.warnings[0]
    assert winding(flight)[-1] == pytest.approx(0, abs=2)


def test_disarming_unwinds_what_arming_wound():
    cockpit = Cockpit(mission({"takeoff": {}}, pitch(4)))
    autopilot = cockpit.autopilot
    autopilot.arm()
    cockpit.until(lambda: "start" in autopilot.allowed())
    assert np.degrees(autopilot.vehicle.state.alpha) == pytest.approx(720, abs=2)
    autopilot.disarm()
    cockpit.finish()
    assert np.degrees(autopilot.vehicle.state.alpha) == pytest.approx(0, abs=2)
