import numpy as np
import pytest
from numpy.testing import assert_allclose

from morphquad_missions.errors import MissionError
from morphquad_missions.importers import AmbiguousSource
from support.flying import AIRFRAME
from support.importing import assert_matches_lab, converted

RATES = ("velocity", "acceleration", "angular_velocity", "angular_acceleration")


def point(time, orientation=(0, 0, 0), position=(0, 0, 1), **fields):
    return {"time": time, "position": position, "orientation": orientation, **fields}


def config(*waypoints):
    return {"waypoint_trajectories": {"one": {"waypoints": waypoints}}}


@pytest.mark.parametrize("interpolation", ["quintic_polynomial", "piecewise_linear"])
@pytest.mark.parametrize("seed", range(20))
def test_random_trajectories_match(seed, interpolation):
    random = np.random.default_rng(seed)
    waypoints = [
        point(time, random.uniform(-300, 300, 3).tolist(), random.uniform(-3, 3, 3).tolist())
        | {key: random.uniform(-1, 1, 3).tolist() for key in RATES if random.random() < 0.4}
        for time in np.cumsum(random.uniform(1, 8, 5)).tolist()
    ]
    assert_matches_lab(waypoints, interpolation)


@pytest.mark.parametrize("end", [(0, 90, 0), (40, -90, 135), (0, 180, 0), (0, 0, 720), (9, 270, 9)])
def test_angles_run_as_typed_through_the_vertical(end):
    conversion = assert_matches_lab([point(0), point(5, end), point(9, (30, 90, -270))])
    assert not conversion.notes
    assert conversion.text.count("\n") < 30


def test_pushes_and_switches():
    push = {"acceleration": [0, 3, 0], "decouple": {"acceleration": True}}
    off = {"l1_params": {"enable": 1, "enable_moment": 1}}
    on = {"l1_params": {"enable": 1, "enable_force": 1, "enable_moment": 1}}
    _, plan = converted(
        config(point(0), point(1, **off), point(2, **push), point(4, **on), point(5))
    )
    references = plan.references([0.5, 1.5, 2, 4.5])
    assert_allclose(references.each.push[:, 1] / AIRFRAME.mass_kg, [0, 1.5, 3, 0], atol=1e-3)
    assert_allclose(references.each.position, [[0, 0, 1]] * 4)
    assert references.each.intent.adaptation_off.tolist() == [[0, 0], [1, 0], [1, 0], [0, 0]]


def test_a_jump_is_converted_and_listed():
    held = point(2, position=(1, 0, 1), decouple={"velocity": True})
    conversion, plan = converted(config(point(0), held, point(3, position=(1, 0, 1))))
    assert_allclose(plan.references([1.99, 2.01]).each.position[:, 0], [0, 1], atol=2e-3)
    assert "jumps at 2 s" in conversion.text


def test_one_waypoint_written_as_a_list_is_held():
    _, plan = converted(config([1, 2, 3] + [0] * 16))
    assert_allclose(plan.references([0, 2]).each.position, [[1, 2, 3]] * 2)


def test_several_trajectories_need_a_name():
    source = {"waypoint_trajectories": {name: {"waypoints": [point(0)]} for name in "ab"}}
    with pytest.raises(AmbiguousSource) as raised:
        converted(source)
    assert raised.value.names == ["a", "b"]
    assert 'name: "b"' in converted(source, "B")[0].text


@pytest.mark.parametrize(
    ("second", "cause"),
    [
        (point(-1), "backward"),
        (point(8000), "2 hours"),
        (point("2,5"), "decimal comma"),
        (point(1, velocty=[1, 0, 0]), "Did you mean `velocity`"),
    ],
)
def test_refusals_name_the_cause(second, cause):
    with pytest.raises(MissionError, match=cause):
        converted(config(point(0), second))
