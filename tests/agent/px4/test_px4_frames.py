"""Poses worked out by hand. NED and FRD on PX4's side; ENU and FLU on ours."""

import math

import numpy as np
import pytest
from hypothesis import given

from morphquad_agent.vehicles.px4.frames import heading, swap_attitude, swap_body, swap_world
from support.flying import rotation, rotations, seeded, wxyz

H = math.sqrt(0.5)
EAST, NORTH, UP = np.eye(3)


@pytest.mark.parametrize(
    ("px4", "nose", "left"),
    [
        pytest.param((1, 0, 0, 0), NORTH, -EAST, id="level, facing north"),
        pytest.param((H, 0, 0, H), EAST, NORTH, id="level, facing east"),
        pytest.param((H, 0, H, 0), UP, -EAST, id="from north, nose straight up"),
        pytest.param((H, H, 0, 0), NORTH, UP, id="facing north, right side down"),
        pytest.param((0, 1, 0, 0), NORTH, EAST, id="facing north, upside down"),
        pytest.param((0.5, 0.5, 0.5, 0.5), EAST, UP, id="facing east, right side down"),
    ],
)
def test_attitudes(px4, nose, left):
    axes = rotation(swap_attitude(px4)).as_matrix().T
    np.testing.assert_allclose(axes[:2], [nose, left], atol=1e-12)


def test_vectors():
    assert swap_world((1, 2, -3)) == (2, 1, 3)  # 1 m north, 2 m east and 3 m up.
    assert swap_body((1, 2, 3)) == (1, -2, -3)  # Nose up and nose right are negative for us.


def test_a_heading_of_north_west():
    ours = (math.cos(math.radians(67.5)), 0, 0, math.sin(math.radians(67.5)))
    assert math.degrees(heading(swap_attitude(ours))) == pytest.approx(-45)


@seeded
@given(rotations)
def test_both_frames_turn_a_vector_alike(attitude):
    theirs = rotation(swap_attitude(wxyz(attitude))).apply(swap_body((1.0, 2.0, 3.0)))
    np.testing.assert_allclose(swap_world(theirs), attitude.apply((1, 2, 3)), atol=1e-9)
