import numpy as np
import pytest
from numpy.testing import assert_allclose

from morphquad_agent.protocol.commands import Phase, Refused
from morphquad_missions.examples import example_text
from morphquad_missions.reader import parse_mission
from support.cockpit import Cockpit
from support.flying import airborne, mission

PIPES = parse_mission(example_text("pipe-inspection"))
LINE = mission({"takeoff": {"duration": 3}}, {"move": {"position": [4, 0, 1], "duration": 8}})


def test_commands_out_of_order_are_refused_with_the_reason():
    autopilot = Cockpit().autopilot
    with pytest.raises(Refused, match="no mission"):
        autopilot.arm()
    flying = Cockpit(LINE).launch().until_time(2).autopilot
    for command in (flying.disarm, flying.start, flying.arm):
        with pytest.raises(Refused, match="while the vehicle is flying"):
            command()


def test_a_live_vehicle_flies_to_a_start_in_the_air_and_holds_at_the_end():
    cockpit = Cockpit(airborne({"hold": {"duration": 1}}, rpy=(0, 90, 0))).launch()
    cockpit.until_phase(Phase.HOLDING)
    assert cockpit.autopilot.mission_complete
    cockpit.autopilot.land()
    assert cockpit.finish().outcome == "completed"
    t, step = cockpit.column("t"), cockpit.column("step")
    assert_allclose(np.diff(t), 1 / 400)
    assert t[0] < -3 and t[step == 0][0] == 0
    assert cockpit.column("true_z")[t == 0] == pytest.approx(2, abs=0.03)


def test_hold_slows_along_the_path_without_a_jump():
    cockpit = Cockpit(LINE).launch().until_time(7)
    cockpit.autopilot.hold()
    cockpit.until_time(10)
    x, speed = cockpit.column("ref_x"), cockpit.column("ref_vx")
    assert speed.max() > 0.9 and speed[-1] == 0 and 2 < x[-1] < 3
    assert np.abs(np.diff(speed)).max() * 400 < 1.5
    assert_allclose(np.diff(x) * 400, speed[:-1], atol=0.005)


@pytest.mark.parametrize("t", [0.3, 2, 9, 11, 14, 17.5])
def test_landing_from_any_point_round_the_pipe_touches_nothing(t):
    cockpit = Cockpit(PIPES).launch().until_time(t)
    cockpit.autopilot.land()
    report = cockpit.finish()
    assert report.outcome == "aborted" and len(report.warnings) == 1
    assert cockpit.column("true_z")[-1] == pytest.approx(0.15, abs=0.002)


def test_kill_in_the_air_stops_the_rotors_and_is_a_crash():
    cockpit = Cockpit(LINE).launch().until_time(4)
    autopilot = cockpit.autopilot
    autopilot.kill()
    assert autopilot.report.outcome == "crashed"
    for _ in range(400):
        autopilot.tick()
    assert not autopilot.recording and autopilot.phase is Phase.DISARMED
    assert autopilot.vehicle.truth.thrust.max() < 1e-6


def test_a_second_flight_starts_afresh():
    cockpit = Cockpit(mission({"takeoff": {}}, {"land": {}}))
    assert [cockpit.launch().finish().outcome for _ in range(2)] == ["completed"] * 2
