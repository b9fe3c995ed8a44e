import numpy as np
import pytest
from hypothesis import given
from numpy.testing import assert_allclose

from morphquad_agent.control.allocation.allocator import allocate
from morphquad_agent.control.allocation.gimbal import thrust_direction
from morphquad_agent.control.allocation.least_squares import spare_locked_servos
from morphquad_agent.control.allocation.minimum_norm import wrench_of
from morphquad_agent.control.parameters import Allocator, body_of
from morphquad_agent.control.preview import preview
from morphquad_agent.signals import ActuatorCommand
from support.flying import AIRFRAME, airborne, directions, planned, rotations, seeded, vectors, wxyz

BODY = body_of(AIRFRAME, 400)


def settled_wrench(attitude, force, torque):
    """The world force and body torque of the commands, once they have stopped moving."""
    allocator, command = Allocator(), ActuatorCommand()
    for _ in range(400):
        allocate(allocator, BODY, tuple(wxyz(attitude)), force, torque, command)
    assert command.thrust.max() <= AIRFRAME.max_thrust_n
    pointing = np.array(list(map(thrust_direction, command.alpha, command.beta)))
    body_force, body_torque = wrench_of(BODY, pointing * command.thrust[:, None])
    return attitude.apply(body_force), np.array(body_torque)


@seeded
@given(rotations, vectors(15), vectors(2))
def test_the_commands_give_the_wrench_at_any_attitude(attitude, extra, torque):
    force = (extra[0], extra[1], 45 + extra[2] / 2)
    assert_allclose(settled_wrench(attitude, force, torque), [force, torque], atol=0.02)


@seeded
@given(rotations, vectors(1.5))
def test_a_level_force_beyond_reach_costs_neither_torque_nor_height(attitude, torque):
    force, given_torque = settled_wrench(attitude, (300.0, 0.0, 45.0), torque)
    assert_allclose([*given_torque, force[1], force[2]], [*torque, 0, 45], atol=0.05)
    assert AIRFRAME.mass_kg * 9.81 < force[0] < np.sqrt(98**2 - 45**2) + 0.01


@seeded
@given(rotations, vectors(2))
def test_a_lift_beyond_reach_costs_no_torque(attitude, torque):
    force, given_torque = settled_wrench(attitude, (0.0, 0.0, 300.0), torque)
    assert_allclose(given_torque, torque, atol=0.05)
    assert force[2] > 60


@seeded
@given(vectors(0.25, 2), vectors(3, 4))
def test_a_rotor_at_its_pole_is_kept_in_its_plane_at_constant_wrench(across, alpha):
    thrusts = np.array([[across[0], 11, across[1]], [5, 10, 0], [0, 10, 5], [-4, 10, -4]])
    before, normal = wrench_of(BODY, thrusts), [np.cos(alpha[0]), 0, -np.sin(alpha[0])]
    out_of_plane = abs(thrusts[0] @ normal)
    spare_locked_servos(BODY, ActuatorCommand(alpha=alpha), thrusts, np.zeros((6, 7)))
    assert_allclose(wrench_of(BODY, thrusts), before, atol=1e-9)
    assert abs(thrusts[0] @ normal) <= 0.15 * out_of_plane + 1e-9


@seeded
@given(directions, vectors(180))
def test_no_turn_brings_a_rotor_near_its_pole(axis, rpy):
    plan = planned(airborne({"rotate": {"axis": axis, "angle": 360, "duration": 12}}, rpy=rpy))
    commands = preview(plan, AIRFRAME).samples.each.command
    assert np.abs(np.cos(commands.beta)).min() > np.sin(np.radians(8))


def test_a_pitch_winds_alpha_by_the_same_angle_and_a_roll_does_not():
    for axis, wound in ([0, 1, 0], -720), ([1, 0, 0], 0):
        plan = planned(airborne({"rotate": {"axis": axis, "angle": 720}}))
        assert np.degrees(preview(plan, AIRFRAME).angles[-1, :4]) == pytest.approx(
            [wound] * 4, abs=0.1
        )
