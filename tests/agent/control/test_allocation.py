import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

from morphquad_agent.control.allocation.gimbal import gimbal_angles, thrust_direction
from morphquad_agent.control.allocation.minimum_norm import minimum_norm, wrench_of
from morphquad_agent.control.allocation.published_splay import add_published_splay
from morphquad_agent.control.parameters import body_of
from support.flying import AIRFRAME, directions, seeded, vectors

BODY = body_of(AIRFRAME, 400)
RANGE = math.radians(1080)
INPUT_MATRIX = np.hstack(
    [np.vstack([np.eye(3), np.cross(arm, np.eye(3)).T]) for arm in AIRFRAME.rotor_positions]
)


def allocate(force, torque=(0.0, 0.0, 0.0), splay=True):
    thrusts = np.zeros((4, 3))
    minimum_norm(BODY, force, torque, thrusts)
    if splay:
        add_published_splay(force, thrusts)
    return thrusts


@seeded
@given(vectors(80), vectors(8))
def test_the_closed_form_is_the_pseudo_inverse(force, torque):
    expected = np.linalg.pinv(INPUT_MATRIX) @ [*force, *torque]
    assert_allclose(allocate(force, torque, splay=False).ravel(), expected, atol=1e-10)


@seeded
@given(vectors(80), vectors(8))
def test_the_null_space_correction_preserves_the_wrench(force, torque):
    thrusts = allocate(force, torque)
    assert_allclose(INPUT_MATRIX @ thrusts.ravel(), [*force, *torque], atol=1e-10)
    assert_allclose(wrench_of(BODY, thrusts), [force, torque], atol=1e-10)


@pytest.mark.parametrize("side", [40.0, -40.0])
def test_a_force_along_body_y_puts_no_rotor_on_its_pole(side):
    thrusts = allocate((0.0, side, 0.0))
    assert (np.abs(thrusts[:, 1]) / np.linalg.norm(thrusts, axis=1) < 0.85).all()


@pytest.mark.parametrize(("force", "sideways"), [(40.0, [-5, 5, 0, 0]), (-40.0, [0, 0, 5, -5])])
def test_the_upstream_pair_blows_outward(force, sideways):
    assert_allclose(allocate((force, 0.0, 0.0))[:, 1], sideways)


@seeded
@given(st.floats(-15, 15), st.floats(-1.5, 1.5), st.integers(-4, 4))
def test_angles_survive_a_round_trip_on_both_branches_and_every_turn(alpha, tilt, half_turns):
    beta = tilt + half_turns * math.pi
    direction = thrust_direction(alpha, beta)
    assert_allclose(
        direction, Rotation.from_euler("YX", [alpha, beta]).apply([0, 0, 1]), atol=1e-12
    )
    found = gimbal_angles(direction, alpha + 0.3, beta - 0.3, RANGE)
    assert_allclose(found, (alpha, beta), atol=1e-9)


@seeded
@given(directions, vectors(18.75, 2))
def test_any_direction_is_reached_within_the_cables_range(direction, present):
    angles = gimbal_angles(direction, *present, RANGE)
    assert np.abs(angles).max() <= RANGE
    assert_allclose(thrust_direction(*angles), direction / np.linalg.norm(direction), atol=1e-9)
