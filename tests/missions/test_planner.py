import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

from morphquad_missions.errors import MissionError
from support.flying import (
    AIRFRAME,
    airborne,
    directions,
    mission,
    planned,
    rotation,
    seeded,
    vectors,
)

PIPE = {"id": "p", "type": "pipe", "from": [2, -2, 2], "to": [2, 2, 3], "diameter": 0.2}

setpoint = st.fixed_dictionaries(
    {"position": vectors(2), "rpy": vectors(180)},
    optional={"velocity": vectors(1), "angular_velocity": vectors(40)},
)
steps = st.one_of(
    st.fixed_dictionaries({"position": vectors(3), "rpy": vectors(360)}).map(lambda s: {"move": s}),
    st.fixed_dictionaries(
        {
            "axis": directions,
            "angle": st.floats(-900, 900),
            "frame": st.sampled_from(["body", "world"]),
        }
    ).map(lambda s: {"rotate": s}),
    st.lists(setpoint, min_size=1, max_size=4).map(
        lambda points: {"setpoints": [{"t": 2.0 * (i + 1), **p} for i, p in enumerate(points)]}
    ),
    st.fixed_dictionaries(
        {
            "pipe": st.just("p"),
            "turns": st.sampled_from([-2.5, 0.3, 4]),
            "advance": st.floats(-1, 1),
        }
    ).map(lambda s: {"inspect_pipe": s}),
    st.sampled_from([{"hold": {}}, {"land": {}}, {"takeoff": {}}]),
)
plans = st.lists(steps, min_size=1, max_size=4).map(lambda s: planned(airborne(*s, scene=[PIPE])))


@seeded
@given(plans)
def test_derivatives_match_finite_differences(plan):
    h, segments = 1e-5, plan.segments
    times = (segments.each.start + np.outer([0.01, 0.37, 0.99], segments.each.duration)).ravel()
    before, now, after = (plan.references(times + offset).each for offset in (-h, 0, h))
    for value, rate in [
        ("position", "velocity"),
        ("velocity", "acceleration"),
        ("angular_velocity", "angular_acceleration"),
    ]:
        assert_allclose(
            (getattr(after, value) - getattr(before, value)) / (2 * h),
            getattr(now, rate),
            atol=1e-6,
        )
    turn = rotation(before.quaternion).inv() * rotation(after.quaternion)
    assert_allclose(turn.as_rotvec() / (2 * h), now.angular_velocity, atol=1e-6)


@seeded
@given(plans)
def test_everything_up_to_acceleration_is_continuous_and_ends_at_rest(plan):
    joints = plan.segments.each.start
    before, after = plan.sample_many(joints - 1e-9), plan.sample_many(joints + 1e-9)
    assert_allclose(before[:, :19], after[:, :19], atol=1e-6)
    assert_allclose(plan.sample_many([plan.duration])[0, 7:19], 0, atol=1e-7)


def test_move_is_the_minimum_jerk_line_about_one_axis():
    plan = planned(airborne({"move": {"position": [2, 0, 1], "rpy": [40, -90, 0], "duration": 5}}))
    u = np.linspace(0, 1, 11)
    share = (10 * u**3 - 15 * u**4 + 6 * u**5)[:, None]
    references = plan.references(5 * u)
    assert_allclose(references.each.position, [0, 0, 2] + share * [2, 0, -1], atol=1e-12)
    whole = Rotation.from_euler("xyz", [40, -90, 0], degrees=True).as_rotvec()
    assert_allclose(rotation(references.each.quaternion).as_rotvec(), share * whole, atol=1e-12)


@pytest.mark.parametrize(("frame", "body_axis"), [("body", [1, 0, 0]), ("world", [0, -1, 0])])
def test_rotate_turns_through_the_whole_angle(frame, body_axis):
    step = {"rotate": {"axis": [2, 0, 0], "angle": 720, "duration": 24, "frame": frame}}
    times = np.linspace(0, 24, 2401)
    omega = planned(airborne(step, rpy=(0, 0, 90))).references(times).each.angular_velocity
    assert_allclose(
        np.trapezoid(omega, times, axis=0), np.multiply(body_axis, 4 * np.pi), atol=1e-6
    )


@seeded
@given(vectors(5), vectors(180))
def test_a_duration_left_out_keeps_within_the_pace(position, rpy):
    plan = planned(airborne({"move": {"position": position, "rpy": rpy}}))
    references, pace = plan.references(np.linspace(0, plan.duration, 201)), AIRFRAME.envelope
    for name, limit in [
        ("velocity", pace.speed),
        ("acceleration", pace.acceleration),
        ("angular_velocity", pace.turn_rate),
        ("angular_acceleration", pace.turn_acceleration),
    ]:
        assert np.linalg.norm(getattr(references.each, name), axis=1).max() <= limit + 1e-9


def test_setpoints_meet_given_velocities_and_do_not_stop_between():
    points = [
        {"t": 2, "position": [1, 0, 2], "rpy": [0, 45, 0]},
        {"t": 4, "position": [2, 1, 2], "rpy": [0, 90, 0], "velocity": [0.1, 0.3, 0]},
        {"t": 6, "position": [2, 2, 2], "rpy": [0, 135, 0]},
    ]
    references = planned(airborne({"setpoints": points})).references([2, 4, 6])
    assert_allclose(references.each.position, [point["position"] for point in points], atol=1e-12)
    assert_allclose(
        references.each.velocity, [[0.5, 0.25, 0], [0.1, 0.3, 0], [0, 0, 0]], atol=1e-12
    )
    assert_allclose(np.degrees(references.each.angular_velocity[:, 1]), [22.5, 22.5, 0], atol=1e-9)


def test_a_repeated_setpoint_is_a_pause():
    points = [{"t": 2, "position": [1, 0, 2]}, {"t": 9}, {"t": 10, "position": [2, 0, 2]}]
    references = planned(airborne({"setpoints": points})).references(np.linspace(2, 9, 30))
    assert_allclose(references.each.position - [1, 0, 2], 0, atol=1e-12)


@seeded
@given(directions, st.sampled_from([-1.5, 1, 7]), st.floats(0, 1))
def test_inspection_keeps_its_radius_with_the_nose_at_a_pipe_of_any_direction(way, turns, advance):
    axis, origin = np.array(way) / np.linalg.norm(way), np.array([1.0, 1, 3])
    pipe = {**PIPE, "from": origin.tolist(), "to": (origin + 3 * axis).tolist()}
    step = {"pipe": "p", "radius": 0.6, "turns": turns, "at": 1, "advance": advance, "duration": 30}
    plan = planned(airborne({"inspect_pipe": step}, scene=[pipe]))
    references = plan.references(np.linspace(plan.duration - 30, plan.duration, 400))
    along = (references.each.position - origin) @ axis
    radial = references.each.position - origin - np.outer(along, axis)
    assert_allclose(rotation(references.each.quaternion).apply([0.6, 0, 0]), -radial, atol=1e-7)
    assert_allclose(along[[0, -1]], [1, 1 + advance], atol=1e-7)
    swept = np.arcsin(np.cross(radial[:-1], radial[1:]) @ axis / 0.36).sum()
    assert swept == pytest.approx(2 * np.pi * turns)


def test_takeoff_and_landing_begin_and_end_on_the_legs():
    plan = planned(
        mission({"takeoff": {"duration": 4}}, {"move": {"rpy": [180, 0, 30]}}, {"land": {}})
    )
    first, top, last = plan.references([0, 4, plan.duration])
    assert plan.starts_on_floor and plan.ends_on_floor
    assert_allclose([r.position[2] for r in (first, top, last)], [0.15, 1, 0.15])
    assert_allclose(rotation(last.quaternion).as_euler("xyz", degrees=True), [0, 0, 30], atol=1e-6)


@pytest.mark.parametrize(("yaw", "words"), [(360, "does not turn"), (270, "shortest turn, 90°")])
def test_a_shortcut_is_pointed_out(yaw, words):
    (note,) = planned(airborne({"move": {"rpy": [0, 0, yaw]}})).notes
    assert words in note.message and "`rotate`" in note.suggestion
    assert note.field == "steps[0].move.rpy"


def test_angles_typed_in_small_steps_past_a_full_turn_get_no_note():
    moves = [{"move": {"rpy": [0, pitch, 0]}} for pitch in range(90, 721, 90)]
    assert planned(airborne(*moves)).notes == ()


@pytest.mark.parametrize(
    ("steps", "field", "words"),
    [
        ([{"inspect_pipe": {"pipe": "q"}}], "steps[0].inspect_pipe.pipe", "Choose one of: p"),
        ([{"hold": {"duration": 7000}}] * 2, "steps[1].hold", "2 hours"),
        (
            [{"setpoints": [{"t": 0, "position": [5, 0, 2]}, {"t": 1}]}],
            "steps[0].setpoints[0].t",
            "jump",
        ),
    ],
)
def test_what_cannot_be_planned_names_its_field(steps, field, words):
    with pytest.raises(MissionError) as refusal:
        planned(airborne(*steps, scene=[PIPE]))
    assert refusal.value.problems[0].field == field
    assert words in str(refusal.value)
