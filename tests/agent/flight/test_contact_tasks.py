"""Tasks by touch. The simulator's truth judges what the vehicle says of itself."""

import numpy as np
import pytest

from morphquad_agent.checks.check import check_mission
from morphquad_agent.simulation import simulate
from morphquad_agent.vehicles.sim.truth_file import TruthFile
from morphquad_missions.errors import MissionError
from support.flying import AIRFRAME, airborne, planned, rotation, stack
from support.task_campaigns import badly_off, pressed_as_typed, slightly_off

VALVE = {"id": "it", "type": "valve", "center": [1.2, 0, 2], "axis": [-1, 0, 0]}
WALL = {"id": "it", "type": "wall", "center": [0.8, 0, 2], "normal": [-1, 0, 0], "foam": True}
CEILING = {**WALL, "center": [0, 0, 2.8], "normal": [0, 0, -1]}
BOARD = {"id": "it", "type": "board", "center": [0.6, 0.6, 2], "normal": [-1, -1, 0]}
TURN = {"turn_valve": {"valve": "it", "angle": 90}}
PERCH = {"perch": {"wall": "it", "duration": 3}}
NAIL = {"perch": {"wall": "it", "duration": 3, "nail": True}}
PUSH = {"push": {"board": "it", "distance": 0.6}}


def having(step, **fields):
    ((kind, typed),) = step.items()
    return {kind: typed | fields}


def flown(step, item, truly=None, **options):
    """`truly` is how the real object differs, or "absent"."""
    scene = [] if truly == "absent" else [item | (truly or {})]
    truth = TruthFile.model_validate({"format": 1, "scene": scene})
    return simulate(airborne(step, scene=[item]), truth=truth, **options).summary


@pytest.mark.parametrize(
    ("valve", "truly", "angle", "rate_hz"),
    [
        ({"axis": [0, 0, 1], "center": [0.2, 0, 1]}, {}, -200, 200),
        ({"axis": [-1, 0.5, 0.3], "spokes": 6, "friction": 2.5}, {}, 90, 250),
        ({}, {"center": [1.25, 0, 2]}, 180, 250),
        ({}, {"center": [1.3, 0, 2]}, 90, 250),
        ({}, {"spoke_angle": 0}, 90, 250),
        ({"spokes": 3}, {"spoke_angle": 10}, -120, 250),
        ({"spokes": 5}, {}, 120, 250),
        ({"handle": "lever"}, {"center": [1.17, 0.02, 1.97]}, -90, 250),
    ],
)
def test_a_valve_turns_by_the_angle_and_the_vehicle_knows_it(valve, truly, angle, rate_hz):
    summary = flown(having(TURN, angle=angle), VALVE | valve, truly, rate_hz=rate_hz)
    (task,) = summary.tasks
    assert summary.outcome == "completed" and task.result == "done"
    assert task.truth["valve_angle_deg"] == pytest.approx(angle, abs=7)
    assert task.measured["valve_angle_deg"] == pytest.approx(task.truth["valve_angle_deg"], abs=5)
    friction = valve.get("friction", 1.5)
    assert np.median([torque for _, torque in task.torque_curve]) == pytest.approx(
        friction, abs=0.3
    )


def test_a_grip_that_slips_is_not_called_done():
    truly = {"center": [1.2, 0.03, 2.02], "spoke_angle": 10}
    (task,) = flown(having(TURN, angle=-120), VALVE | {"spokes": 3}, truly, rate_hz=250).tasks
    sound = abs(task.truth["valve_angle_deg"] + 120) < 6
    assert task.result == "unverified" or (sound and task.result == "done")


def test_a_small_wheel_needs_a_small_fork():
    mission = airborne(TURN, scene=[VALVE | {"diameter": 0.15}])
    with pytest.raises(MissionError, match="prong_spread_m"):
        planned(mission)
    fork = AIRFRAME.fork.model_copy(update={"prong_spread_m": 0.07})
    airframe = type(AIRFRAME).model_validate(AIRFRAME.model_dump() | {"fork": fork.model_dump()})
    (task,) = simulate(mission, airframe).summary.tasks
    assert task.result == "done" and task.truth["valve_angle_deg"] == pytest.approx(90, abs=10)


def test_a_second_turn_has_its_own_result():
    turns = [having(TURN, angle=angle) for angle in (45, -100)]
    summary = simulate(airborne(*turns, scene=[VALVE])).summary
    assert [task.result for task in summary.tasks] == ["done", "done"]
    assert [t.truth["valve_angle_deg"] for t in summary.tasks] == pytest.approx([45, -100], abs=5)
    assert summary.task["valve_angle_deg"] == pytest.approx(-55, abs=10)


def test_the_attitude_is_right_as_soon_as_the_fork_is_out():
    mission = airborne(having(TURN, angle=180), {"hold": {"duration": 3}}, scene=[VALVE])
    columns = simulate(mission).columns
    after = columns["step"] == 1
    wanted, flying = (rotation(stack(columns, "qw qx qy qz", p)[after]) for p in ("ref_", "true_"))
    assert np.degrees((wanted.inv() * flying).magnitude()).max() < 1.5


@pytest.mark.parametrize(
    ("typed", "truly", "result"),
    [
        ({"travel": [0, 70]}, {}, "done"),
        ({"travel": [0, 70]}, {"travel": [0, 40]}, "failed"),
        ({"travel": [0, 70]}, {"friction": 50}, "failed"),
        ({}, {"travel": [0, 70]}, "unverified"),
        ({}, {}, "failed"),
    ],
)
def test_a_valve_is_seated_only_where_its_travel_says(typed, truly, result):
    (task,) = flown(having(TURN, angle=120, until_seated=True), VALVE | typed, truly).tasks
    assert task.result == result
    assert task.measured["valve_angle_deg"] == pytest.approx(task.truth["valve_angle_deg"], abs=5)


@pytest.mark.parametrize("limit", [0.5, 3, 12])
def test_a_seized_valve_is_given_no_more_than_the_limit(limit):
    overhead = VALVE | {"center": [0, 0, 3], "axis": [0, 0, -1]}
    summary = flown(having(TURN, max_torque=limit), overhead, {"friction": 100})
    (task,) = summary.tasks
    assert summary.outcome == "aborted" and f"did not turn with {limit:g} N·m" in task.message
    assert task.truth["peak_torque_nm"] == pytest.approx(limit, rel=0.1, abs=0.2)
    assert task.torque_curve[-1][1] == pytest.approx(limit, rel=0.1, abs=0.1)


def test_a_stuck_board_is_given_no_more_than_the_limit():
    summary = flown(PUSH, BOARD, {"resistance": 40})
    (task,) = summary.tasks
    assert summary.outcome == "aborted" and "did not move with 25 N" in summary.warnings[0]
    assert task.truth["pushed_m"] < 0.01 and task.truth["peak_force_n"] < 1.15 * 25


@pytest.mark.parametrize(("step", "item"), [(TURN, VALVE), (PERCH, WALL), (PUSH, BOARD)])
def test_an_absent_object_fails_its_task_and_skips_the_rest(step, item):
    truth = TruthFile.model_validate({"format": 1, "scene": []})
    summary = simulate(airborne(step, step, scene=[item]), truth=truth, rate_hz=250).summary
    assert summary.outcome == "aborted" and "where the mission says" in summary.warnings[0]
    assert [task.result for task in summary.tasks] == ["failed", "skipped"]


def test_the_search_for_an_absent_valve_keeps_clear_of_a_slanting_wall():
    wall = {"id": "wall", "type": "wall", "center": [1.5, 0, 2], "normal": [-1, 0, -1]}
    truth = TruthFile.model_validate({"format": 1, "scene": [wall]})
    flight = simulate(airborne(TURN, scene=[VALVE, wall]), truth=truth, rate_hz=250)
    # The prongs' tips are 0.55 m ahead, and the wall is 0.22 m behind the lower one's typed place.
    assert flight.summary.outcome == "aborted"
    assert flight.columns["true_x"].max() + 0.55 < 1.2 + 0.1


def test_a_mission_may_go_on_after_a_failed_task():
    summary = flown(having(TURN, on_failure="continue"), VALVE, {"friction": 50})
    assert summary.outcome == "completed"
    assert summary.tasks[0].result == "failed" and "failed" in summary.warnings[0]


def test_a_controller_that_feels_nothing_says_so():
    summary = flown(PERCH, WALL, profile="paper")
    assert summary.tasks[0].result == "unverified" and "unverified" in summary.warnings[0]


@pytest.mark.parametrize(
    ("wall", "truly", "force"),
    [
        (WALL, {}, 30),
        (CEILING, {}, 15),
        (WALL, {"center": [0.7, 0, 2]}, 15),
        (WALL, {"normal": [-1, 0.176, 0]}, 15),
        (WALL, {"center": [0.85, 0.06, 2.05]}, 15),
    ],
)
def test_the_nail_goes_in_under_the_asked_force(wall, truly, force):
    (task,) = flown(having(NAIL, force=force), wall, truly).tasks
    assert task.result == "done"
    assert task.truth["press_force_n"] == pytest.approx(force, rel=0.1)
    assert task.truth["nail_depth_m"] == pytest.approx(0.02, abs=0.002)


def test_too_little_force_leaves_the_nail_out():
    (task,) = flown(having(NAIL, force=7), WALL).tasks
    assert task.result == "failed" and "did not go all the way in" in task.message
    assert task.truth["nail_depth_m"] < 0.01 and task.measured["nail_depth_m"] < 0.018


@pytest.mark.parametrize("board", [{"mass": 15, "resistance": 4}, {"mass": 60, "resistance": 2}])
def test_a_board_stops_where_it_is_asked_to(board):
    (task,) = flown(having(PUSH, duration=2), BOARD | board).tasks
    assert task.result == "done" and task.truth["pushed_m"] == pytest.approx(0.6, abs=0.07)


def test_a_pipe_is_circled_clear_of_the_fork_or_the_finding_names_it():
    pipe = {"id": "p", "type": "pipe", "from": [-2, -2, 2], "to": [-2, 2, 2]}
    home = {"move": {"position": [0, 0, 2], "rpy": [0, 0, 0]}}

    def findings(**radius):
        steps = TURN, home, {"inspect_pipe": {"pipe": "p", **radius}}
        return check_mission(airborne(*steps, scene=[VALVE, pipe]), AIRFRAME).findings

    assert not [finding for finding in findings() if finding.code == "collision"]
    assert "The valve fork hits 'p'." in [finding.message for finding in findings(radius=0.5)]


@pytest.mark.parametrize("seed", range(6))
def test_some_of_the_campaigns(seed):
    near, far = slightly_off(seed + 6), badly_off(seed)
    assert near.done and not near.crashed, near
    assert not far.untruthful and not far.crashed, far


def test_some_of_the_pressing_campaign():
    assert all(pressed_as_typed(seed).pressed_exactly for seed in range(3))
