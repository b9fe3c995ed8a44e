import numpy as np
import pytest

from morphquad_agent.checks.check import check_mission, mission_demands
from morphquad_agent.checks.stretch import stretch_durations
from morphquad_agent.protocol.commands import Phase, Refused
from morphquad_agent.simulation import simulate
from morphquad_missions.examples import example_names, example_text
from morphquad_missions.geofence import Geofence
from morphquad_missions.reader import parse_mission
from support.cockpit import Cockpit
from support.flying import AIRFRAME, airborne, mission
from support.random_missions import random_mission

HOLD = {"hold": {"duration": 1}}
WALL = {"id": "wall", "type": "wall", "center": [1, 0, 2], "normal": [-1, 0, 0]}


def found(plannable, airframe=AIRFRAME):
    return [(f.code, f.severity, f.step) for f in check_mission(plannable, airframe).findings]


def pitch(turns):
    return {"rotate": {"axis": [0, 1, 0], "angle": 360 * turns}}


@pytest.mark.parametrize("name", example_names())
def test_every_example_is_clean(name):
    assert found(parse_mission(example_text(name))) == []


def test_the_thrust_of_a_climb_is_its_closed_form():
    climb = airborne({"move": {"position": [0, 0, 4], "duration": 2}})
    peak = 4.56 * (9.81 + 10 / np.sqrt(3) * 2 / 2**2) / 4
    assert mission_demands(climb, AIRFRAME).thrust_n.max() == pytest.approx(peak, rel=1e-3)


def test_the_servo_rate_of_a_pitch_is_the_pitch_rate():
    turn = airborne({"rotate": {"axis": [0, 1, 0], "angle": 40, "duration": 2}})
    rates = mission_demands(turn, AIRFRAME).servo_rate_rad_s
    assert rates.max() == pytest.approx(15 / 8 * np.radians(40) / 2, rel=0.03)


@pytest.mark.parametrize(
    ("steps", "expected"),
    [
        ([HOLD, {"move": {"position": [80, 0, 2], "duration": 4.6}}], [("thrust", "error", 1)]),
        ([{"move": {"position": [80, 0, 2], "duration": 5.2}}], [("thrust", "warning", 0)]),
        ([{"perch": {"wall": "wall", "force": 100}}], [("thrust", "error", 0)]),
        (
            [{"rotate": {"axis": [0, 1, 0], "angle": 720, "duration": 2.5}}],
            [("servo_rate", "error", 0)],
        ),
        ([pitch(5), pitch(-5), pitch(5)], []),
        ([pitch(5.5)], [("cable_wind", "warning", 0)]),
        ([pitch(3), HOLD, pitch(3)], [("cable_wind", "error", 2)]),
        ([{"hold": {"duration": 230}}], [("battery", "warning", 0)]),
        ([{"hold": {"duration": 200}}] * 2, [("battery", "error", 1)]),
        ([{"move": {"position": [0, 0, 0.1]}}], [("collision", "error", 0)]),
        ([{"move": {"position": [0, 0, 0.25]}}, HOLD], []),
        ([{"move": {"position": [0, 0, 0.25]}}, pitch(1)], [("collision", "error", 1)]),
    ],
)
def test_each_limit_is_found_in_its_step(steps, expected):
    scene = [WALL] * ("perch" in steps[0])
    assert found(airborne(*steps, scene=scene)) == expected


@pytest.mark.parametrize(
    ("rpy", "gap", "expected"),
    [((0, 0, 0), 0.02, "error"), ((0, 0, 0), 0.06, "warning"), ((0, 90, 0), 0.02, None)],
)
def test_clearance_is_that_of_the_turned_shape(rpy, gap, expected):
    wall = {**WALL, "center": [0.2905 + gap, 0, 2]}
    findings = found(airborne(HOLD, rpy=rpy, scene=[wall]))
    assert findings == ([("collision", expected, 0)] if expected else [])


def test_a_wire_between_two_samples_is_hit():
    wire = {
        "id": "wire",
        "type": "pipe",
        "from": [501, -1, 2],
        "to": [501, 1, 2],
        "diameter": 0.001,
    }
    dash = airborne({"move": {"position": [1000, 0, 2], "duration": 2}}, scene=[wire])
    assert ("collision", "error", 0) in found(dash)


def test_the_tool_counts_and_only_its_own_target_may_be_touched():
    valve = {"id": "valve", "type": "valve", "center": [1.5, 0, 2], "axis": [-1, 0, 0]}
    turn, forward = {"turn_valve": {"valve": "valve"}}, {"move": {"position": [1.05, 0, 2.08]}}
    assert found(airborne(forward, scene=[valve])) == []
    assert found(airborne(turn, forward, scene=[valve])) == [("collision", "error", 1)]
    beam = {"id": "beam", "type": "box", "center": [1.54, 0.08, 2], "size": [0.02, 0.02, 0.02]}
    assert found(airborne(turn, scene=[valve, beam])) == [("collision", "error", 0)]


def test_a_pushed_board_is_checked_where_it_now_stands():
    board = {"id": "board", "type": "board", "center": [1, 0, 2], "normal": [-1, 0, 0]}
    push = {"push": {"board": "board", "distance": 2}}
    to = [{"move": {"position": [x, 0, 2]}} for x in (1, 3)]
    assert found(airborne(push, to[0], scene=[board])) == []
    assert found(airborne(push, to[1], scene=[board])) == [("collision", "error", 1)]


@pytest.mark.parametrize(("east", "expected"), [(1.25, "error"), (1.35, "warning"), (1.5, None)])
def test_the_whole_vehicle_stays_inside_the_missions_or_the_vehicles_geofence(east, expected):
    fence, steps = (
        {"min": [-1, -1, 0], "max": [east, 1, 2]},
        [{"takeoff": {}}, {"move": {"position": [1, 0, 1]}}],
    )
    findings = [("geofence", expected, 1)] if expected else []
    assert found(mission(*steps, geofence=fence)) == findings
    assert (
        found(mission(*steps), AIRFRAME.model_copy(update={"geofence": Geofence(**fence)}))
        == findings
    )


def test_stretching_mends_what_time_can_and_touches_nothing_else():
    points = [
        {"t": 0.3, "position": [-2, 0, 2], "velocity": [3, 0, 0]},
        {"t": 0.8, "position": [0, 0, 2]},
    ]
    steps = [{"move": {"position": [-3, 0, 2], "duration": 0.8}}, HOLD, {"setpoints": points}]
    steps.append({"perch": {"wall": "wall", "force": 100}})
    for (_, *parents, name), value in stretch_durations(airborne(*steps, scene=[WALL]), AIRFRAME):
        holder = steps
        for key in parents:
            holder = holder[key]
        holder[name] = value
    assert found(airborne(*steps, scene=[WALL])) == [("thrust", "error", 3)]
    assert steps[0]["move"]["duration"] < 2.5 and HOLD == {"hold": {"duration": 1}}
    assert points[0]["t"] * points[0]["velocity"][0] == pytest.approx(0.9, abs=1e-4)


def test_random_missions_that_pass_the_check_complete():
    missions = {seed: random_mission(seed) for seed in range(200)}
    passed = {seed: each for seed, each in missions.items() if check_mission(each, AIRFRAME).ok}
    assert 25 < len(passed) < 150
    for seed, each in passed.items():
        assert simulate(each, seed=seed).summary.outcome == "completed", seed


def test_a_live_vehicle_goes_round_what_stands_under_its_start():
    table = {"id": "table", "type": "box", "center": [0, 0, 0.5], "size": [1, 1, 1]}
    cockpit = Cockpit(airborne(HOLD, scene=[table])).launch().until_phase(Phase.HOLDING)
    assert cockpit.autopilot.mission_complete


def test_start_is_refused_when_the_way_from_where_the_vehicle_stands_is_blocked():
    cockpit = Cockpit(airborne(HOLD, scene=[WALL]))
    cockpit.autopilot.arm()
    cockpit.autopilot.vehicle.place(np.array([2.0, 0, 0.15]), np.array([1.0, 0, 0, 0]))
    with pytest.raises(Refused, match="Stand the vehicle at x = 0"):
        cockpit.until_phase(Phase.ARMED).autopilot.start()


def test_stretching_spares_a_step_that_only_follows_a_hasty_one():
    moves = [{"move": {"position": [x, 0, 2], "duration": t}} for x, t in ((1, 0.3), (0, 2))]
    edits = stretch_durations(airborne(*moves), AIRFRAME)
    assert [path for path, _ in edits] == [("steps", 0, "move", "duration")]
