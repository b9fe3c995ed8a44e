"""L1 adaptive augmentation on all six axes.

The predictor works on momentum, z = (m·v in the world frame, J·ω in the body frame), so that σ̂ is
a wrench. With the tick T, the nominal drift a and the rotors' wrench u:

    dẑ/dt = a + u + σ̂ + A_s(ẑ − z)
    σ̂ = −Φ⁻¹·exp(A_s·T)·(ẑ − z),  Φ = A_s⁻¹(exp(A_s·T) − 1)
"""

import math

from morphquad_agent.airframe import GRAVITY
from morphquad_agent.control.parameters import Body, ControlGains
from morphquad_agent.signals import State
from morphquad_missions.compiled import compiled
from morphquad_missions.records import Floats, Record
from morphquad_missions.vectors import UP, Vec, add_scaled, cross, scale, sub, times, vec


class L1State(Record):
    """L1's state. Each array is three values in the world frame, then three in the body frame."""

    predicted: Floats = Floats(6)
    """ẑ, the predicted momentum."""
    correction: Floats = Floats(6)
    """σ̂ + A_s(ẑ − z), which the predictor adds on the next tick."""
    estimate: Floats = Floats(6)
    """σ̂ after the low-pass filter: the outside force in N, then the outside torque in N·m."""
    started: float = 0.0
    """0 restarts the predictor from the measured momentum."""


@compiled
def observe(l1: L1State, body: Body, gains: ControlGains, state: State, unbiased: bool) -> None:
    """The adaptive law and the filter.

    σ̂ settles at exp(A_s·T) of a steady disturbance; `unbiased` adds the predictor's share of it.
    """
    momentum = scale(vec(state.velocity), body.mass) + times(
        vec(body.inertia), vec(state.angular_velocity)
    )
    pole = -gains.predictor_pole
    gain = pole * math.exp(pole * body.period) / math.expm1(pole * body.period)
    force_step = -math.expm1(-gains.force_filter * body.period)
    moment_step = -math.expm1(-gains.moment_filter * body.period)
    for axis in range(6):
        if not l1.started:
            l1.predicted[axis] = momentum[axis]
        error = l1.predicted[axis] - momentum[axis]
        sigma = -gain * error
        l1.correction[axis] = sigma + pole * error
        seen = l1.correction[axis] if unbiased else sigma
        l1.estimate[axis] += (force_step if axis < 3 else moment_step) * (seen - l1.estimate[axis])
    l1.started = 1


@compiled
def predict(l1: L1State, body: Body, state: State, world_force: Vec, torque: Vec) -> None:
    omega = vec(state.angular_velocity)
    change = add_scaled(world_force, UP, -body.mass * GRAVITY) + sub(
        torque, cross(omega, times(vec(body.inertia), omega))
    )
    for axis in range(6):
        l1.predicted[axis] += body.period * (change[axis] + l1.correction[axis])
