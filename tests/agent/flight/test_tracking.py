import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

from morphquad_agent.checks.check import check_mission
from morphquad_agent.estimation.hand_pose import Camera, HandDetection, turn_to_hand
from morphquad_agent.protocol.commands import Phase, Refused
from morphquad_agent.simulation import simulate
from morphquad_missions.examples import example_text
from morphquad_missions.reader import parse_mission
from support.cockpit import Cockpit
from support.flying import AIRFRAME, airborne, mission, rotation, seeded, stack, wxyz


def test_the_edges_of_an_image_are_half_the_field_of_view_from_the_nose():
    for camera in (Camera(100), Camera(100, fisheye=True)):
        left, middle = camera.rays(np.array([[0, 0.5], [0.5, 0.5]]))
        assert_allclose(
            [left, middle],
            [[np.cos(np.radians(50)), np.sin(np.radians(50)), 0], [1, 0, 0]],
            atol=1e-9,
        )


@seeded
@given(st.floats(-170, 170), st.floats(-25, 25), st.floats(-30, 30), st.booleans())
def test_a_hand_square_on_gives_back_the_turn_that_faces_it(roll, pitch, yaw, fisheye):
    turn, camera = (
        Rotation.from_euler("xyz", [roll, pitch, yaw], degrees=True),
        Camera(fisheye=fisheye),
    )
    hand = np.tile([1.5, 0, 0.0], (21, 1))
    hand[0, 2], hand[9, 2] = -0.045, 0.045
    found = turn_to_hand(HandDetection(camera.project(turn.apply(hand)), camera, 0.0))
    assert (rotation(found).inv() * turn).magnitude() < 1e-6


def test_the_example_follows_the_simulated_hand():
    flight = simulate(parse_mission(example_text("hand-tracking")))
    summary, columns = flight.summary, flight.columns
    assert (summary.outcome, summary.warnings) == ("completed", [])
    assert np.linalg.norm(summary.position_rmse_m) <= 0.02 and summary.attitude_rmse_deg <= 3.5

    during = (columns["t"] > 6) & (columns["t"] < 27)
    phase = 2 * np.pi * columns["t"][during] / 6
    to_hand = np.column_stack([1.5 + 0 * phase, 0.4 * np.sin(phase), 0.2 * np.sin(2 * phase)])
    attitude = rotation(stack(columns, "qw qx qy qz", "true_")[during])
    cosines = (attitude.apply([1, 0, 0]) * to_hand).sum(axis=1) / np.linalg.norm(to_hand, axis=1)
    assert np.degrees(np.sqrt(np.mean(np.arccos(cosines) ** 2))) < 6
    assert np.corrcoef(attitude.as_rotvec()[:, 0], np.sin(0.7 * phase))[0, 1] > 0.9


def test_an_api_target_is_followed_within_the_limits_held_when_lost_and_left_at_the_end():
    track = {"source": "api", "duration": 5, "max_angle": 60, "max_rate": 30}
    cockpit = (
        Cockpit(mission({"takeoff": {"duration": 2.5}}, {"track": track})).launch().until_time(1)
    )
    target = tuple(wxyz(Rotation.from_rotvec([0, 0, 2.0])))
    with pytest.raises(Refused, match="no `track` step"):
        cockpit.autopilot.point(target)

    def yaw():
        return np.degrees(2 * np.arcsin(cockpit.column("ref_qz")))

    cockpit.until_time(2.6).autopilot.point(target)
    cockpit.wait(1.6)
    assert 10 < yaw()[-1] < 20 and np.ptp(yaw()[-160:]) < 0.01
    for _ in range(30):
        cockpit.autopilot.point(target)
        cockpit.wait(0.1)
    cockpit.until_phase(Phase.HOLDING)
    assert yaw().max() == pytest.approx(60, abs=0.5) and abs(yaw()[-1]) < 0.05
    assert np.degrees(np.abs(cockpit.column("ref_wz")).max()) <= 30.01
    assert_allclose(np.diff(np.radians(yaw())) * 400, cockpit.column("ref_wz")[:-1], atol=1e-6)


def test_the_check_allows_for_any_attitude_while_tracking():
    shelf = [{"id": "shelf", "type": "box", "center": [0, 0, 2.4], "size": [2, 2, 0.1]}]
    steps = {"hold": {}}, {"track": {}}
    findings = check_mission(airborne(*steps, scene=shelf), AIRFRAME).findings
    assert [(f.code, f.severity, f.step) for f in findings] == [("collision", "error", 1)]
