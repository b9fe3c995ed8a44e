import numpy as np
import pytest
from scipy import signal

from morphquad_agent.signals import ActuatorCommand
from morphquad_agent.vehicles.sim.actuators import Actuators, drive
from morphquad_agent.vehicles.sim.aerodynamics import Air, downwash_factor
from support.flying import AIRFRAME

DT = 1 / 800


def step_response(seconds, **goal):
    actuators = Actuators(stop=np.radians(1080), max_thrust=24.5)
    command, rows = ActuatorCommand(**goal), []
    for _ in range(round(seconds / DT)):
        drive(actuators, command, DT)
        rows.append((actuators.angle[0, 0], actuators.thrust[0]))
    return np.arange(1, len(rows) + 1) * DT, *np.array(rows).T


def test_a_small_step_follows_the_second_order_servo_after_the_delay():
    t, angle, _ = step_response(0.4, alpha=0.1)
    _, ideal = signal.step(([35**2], [1, 2 * 0.9 * 35, 35**2]), T=t - DT)
    assert np.abs(angle[6:] - 0.1 * ideal[:-6]).max() < 0.004
    assert not angle[:6].any() and angle[6] > 0


def test_a_large_step_meets_the_rate_and_acceleration_limits_and_the_stop():
    _, angle, _ = step_response(3, alpha=30)
    rate = np.diff(angle) / DT
    assert rate.max() == pytest.approx(8.48)
    assert np.diff(rate).max() / DT == pytest.approx(150)
    assert angle[-1] == np.radians(1080)


@pytest.mark.parametrize(("asked", "given"), [(10, 10), (40, 24.5), (-5, 0)])
def test_rotors_lag_saturate_and_never_reverse(asked, given):
    t, _, thrust = step_response(0.3, thrust=asked)
    assert thrust == pytest.approx(given * -np.expm1(-np.maximum(t - 0.0075, 0) / 0.04))


@pytest.mark.parametrize(("miss", "loss"), [(0, 0.3), (0.076, 0.3 * np.exp(-0.5))])
def test_only_the_rotor_in_the_wake_loses_thrust(miss, loss):
    sine = miss / (2 * AIRFRAME.half_length_m)
    air = Air(rotors=AIRFRAME.rotor_positions, directions=[np.sqrt(1 - sine**2), 0, sine])
    factors = [downwash_factor(air, np.full(4, 11.0), rotor) for rotor in range(4)]
    assert factors == pytest.approx([1, 1, 1 - loss, 1 - loss], abs=1e-4)
