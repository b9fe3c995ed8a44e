import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from morphquad_missions.errors import MissionError
from morphquad_missions.reference import Mode
from support.flying import airborne, directions, planned, rotation, seeded

CENTER = np.array([2.0, 1, 3])


def during(plan, mode):
    references = plan.references(np.linspace(0, plan.duration, 800))
    assert_allclose(np.diff(references.each.acceleration, axis=0), 0, atol=0.5)
    return references[references.each.intent.mode == mode]


@seeded
@given(directions, st.floats(-400, 400))
def test_the_tool_stays_on_the_axis_of_a_valve_at_any_pose(axis, angle):
    valve = {"id": "v", "type": "valve", "center": CENTER.tolist(), "axis": axis}
    plan = planned(airborne({"turn_valve": {"valve": "v", "angle": angle}}, scene=[valve]))
    turning, outward = during(plan, Mode.TWIST), np.divide(axis, np.linalg.norm(axis))
    tips = turning.each.position + rotation(turning.each.quaternion).apply([0.55, 0, 0])
    assert_allclose(tips - (CENTER - 0.05 * outward), 0, atol=1e-7)
    assert plan.changes[0].item.spoke_angle == pytest.approx(45 + angle)


@seeded
@given(directions)
def test_the_feet_meet_a_wall_at_any_pose_and_press_into_it(normal):
    wall = {"id": "w", "type": "wall", "center": CENTER.tolist(), "normal": normal}
    pressing = during(planned(airborne({"perch": {"wall": "w"}}, scene=[wall])), Mode.PRESS)
    soles = pressing.each.position + rotation(pressing.each.quaternion).apply([0, 0, -0.15])
    assert_allclose(soles - CENTER, 0, atol=1e-7)
    assert (pressing.each.push @ normal).min() / np.linalg.norm(normal) == pytest.approx(-15)


@pytest.mark.parametrize(
    ("step", "words"),
    [
        ({"perch": {"wall": "w", "nail": True}}, "foam: true"),
        ({"perch": {"wall": "w", "offset": [0.9, 0]}}, "feet would not all stand"),
        ({"turn_valve": {"valve": "v"}}, "at least 0.24 m"),
        ({"push": {"board": "w"}}, "no board called 'w'"),
    ],
)
def test_a_task_that_cannot_be_done_says_why(step, words):
    scene = [
        {"id": "w", "type": "wall", "center": [2, 0, 2], "normal": [-1, 0, 0]},
        {"id": "v", "type": "valve", "center": [0, 2, 2], "axis": [0, -1, 0], "diameter": 0.15},
    ]
    with pytest.raises(MissionError, match=words):
        planned(airborne(step, scene=scene))
