import dataclasses

import numpy as np
import pytest

from morphquad_agent.simulation import simulate
from support.cockpit import Cockpit
from support.flying import airborne

VALVE = {"id": "it", "type": "valve", "center": [1.2, 0, 2], "axis": [-1, 0, 0]}
WALL = {"id": "it", "type": "wall", "center": [0.8, 0, 2], "normal": [-1, 0, 0], "foam": True}
CEILING = {**WALL, "center": [0, 0, 2.8], "normal": [0, 0, -1]}
BOARD = {"id": "it", "type": "board", "center": [0.6, 0.6, 2], "normal": [-1, -1, 0]}


def flown(step, item, **options):
    return simulate(airborne(step, scene=[item]), **options).summary


@pytest.mark.parametrize(
    ("valve", "angle", "rate_hz"),
    [
        ({"axis": [0, 0, 1], "center": [0.2, 0, 1]}, -200, 200),
        ({"axis": [-1, 0.5, 0.3], "spokes": 6, "friction": 2.5}, 90, 250),
    ],
)
def test_a_valve_at_any_pose_turns_by_the_angle(valve, angle, rate_hz):
    step = {"turn_valve": {"valve": "it", "angle": angle}}
    summary = flown(step, {**VALVE, **valve}, rate_hz=rate_hz)
    assert summary.outcome == "completed"
    assert summary.task == {"valve_angle_deg": pytest.approx(angle, abs=10)}


def test_a_second_turn_finds_the_spokes_where_the_first_left_them():
    turns = [{"turn_valve": {"valve": "it", "angle": angle}} for angle in (45, -100)]
    summary = simulate(airborne(*turns, scene=[VALVE])).summary
    assert summary.outcome == "completed"
    assert summary.task["valve_angle_deg"] == pytest.approx(-55, abs=10)


@pytest.mark.parametrize(
    ("step", "item", "words"),
    [
        ({"turn_valve": {"valve": "it"}}, {**VALVE, "friction": 6}, "did not turn with 3 N·m"),
        ({"push": {"board": "it"}}, {**BOARD, "resistance": 40}, "did not move with 25 N"),
    ],
)
def test_what_is_stuck_is_left_alone_and_the_vehicle_lands(step, item, words):
    summary = flown(step, item)
    assert summary.outcome == "aborted" and words in summary.warnings[0]
    assert abs(*summary.task.values()) < 0.1


@pytest.mark.parametrize(
    ("wall", "force", "depth"), [(WALL, 8, 0), (WALL, 30, 0.02), (CEILING, 15, 0.02)]
)
def test_the_press_is_regulated_and_only_enough_force_drives_the_nail(wall, force, depth):
    summary = flown({"perch": {"wall": "it", "force": force, "nail": True, "duration": 3}}, wall)
    assert summary.outcome == "completed"
    assert summary.task["press_force_n"] == pytest.approx(force, rel=0.15)
    assert summary.task["nail_depth_m"] == pytest.approx(depth, abs=0.002)


def test_a_wall_that_is_not_where_the_mission_says_ends_the_perch():
    step, cockpit = {"perch": {"wall": "it"}}, Cockpit()
    believed = cockpit.autopilot.prepare(airborne(step, scene=[WALL]))
    real = airborne(step, scene=[{**WALL, "center": [2, 0, 2]}])
    cockpit.autopilot.load(dataclasses.replace(believed, mission=real))
    report = cockpit.launch().finish()
    assert report.outcome == "aborted" and "not where the mission says" in report.warnings[0]
    assert np.max(cockpit.column("true_x")) < 0.65 + 0.3


def test_a_board_rolls_as_far_as_it_is_pushed():
    summary = flown(
        {"push": {"board": "it", "distance": 0.6}}, {**BOARD, "mass": 15, "resistance": 4}
    )
    assert summary.outcome == "completed"
    assert summary.task == {"pushed_m": pytest.approx(0.6, abs=0.1)}
