import math
from itertools import product

import numpy as np
import pytest

from morphquad_agent.airframe import GRAVITY, load_airframe
from morphquad_agent.experiments.conventional import conventional_on_tether
from morphquad_agent.experiments.directions import published_poles, random_axes
from morphquad_agent.experiments.envelopes import published_limit, rotor_limit
from morphquad_missions.disturbances import Pull

AIRFRAME = load_airframe()
TOTAL_N = 4 * 24.5
LENGTH, WIDTH = AIRFRAME.half_length_m, AIRFRAME.half_width_m


def test_the_force_envelope_is_a_sphere():
    for direction in random_axes(10):
        assert rotor_limit(AIRFRAME, np.r_[direction, 0, 0, 0]) == pytest.approx(TOTAL_N, rel=1e-5)


@pytest.mark.parametrize("limit", [rotor_limit, published_limit])
def test_torque_about_each_axis_is_thrust_times_arm(limit):
    torques = [limit(AIRFRAME, wrench) for wrench in np.eye(6)[3:]]
    arms = np.array([WIDTH, LENGTH, math.hypot(LENGTH, WIDTH)])
    assert torques == pytest.approx(TOTAL_N * arms, rel=1e-5)


def test_the_published_splay_costs_force():
    # One splay of half the thrust along x, two along y and none along z.
    forces = [published_limit(AIRFRAME, wrench) for wrench in np.eye(6)[:3]]
    assert forces == pytest.approx(TOTAL_N / np.sqrt([1.25, 1.5, 1]))


def test_no_allocation_exceeds_the_rotors():
    for direction in random_axes(10):
        wrench = np.r_[0, 0, 0, direction]
        assert published_limit(AIRFRAME, wrench) <= rotor_limit(AIRFRAME, wrench) + 1e-4


def test_the_poles_are_where_the_splay_cancels_the_force():
    # |x| = y − 0.5 and |z| = 1.25·(y − 0.6), on the unit sphere.
    y = np.roots([2 + 1.25**2, -1 - 1.2 * 1.25**2, 0.25 + 0.75**2 - 1]).max()
    expected = np.array(list(product((-1, 1), repeat=3))) * [y - 0.5, y, 1.25 * (y - 0.6)]
    found = sorted(published_poles().values(), key=lambda pole: tuple(np.sign(pole)))
    assert np.array(found) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("adaptive", [False, True])
def test_a_conventional_quadrotor_leans_against_the_pull(adaptive):
    response = conventional_on_tether(AIRFRAME, Pull(force=(0, 44.6, 0), ramp=10), 25, adaptive)
    lean = math.degrees(math.atan2(44.6, AIRFRAME.mass_kg * GRAVITY))
    stretch = 0 if adaptive else 44.6 / AIRFRAME.gains.position_n_m
    assert response.tilt_deg[-1] == pytest.approx(lean, abs=0.1)
    assert response.displacement_m[-1] == pytest.approx(stretch, abs=0.002)
