"""L1 adaptive augmentation on all six axes.

The predictor works on momentum, z = (m·v in the world frame, J·ω in the body frame), so that σ̂ is
a wrench. With the tick T, the nominal drift a and the rotors' wrench u:

    dẑ/dt = a + u + σ̂ + A_s(ẑ − z)
    σ̂ = −Φ⁻¹·exp(A_s·T)·(ẑ − z),  Φ = A_s⁻¹(exp(A_s·T) − 1)
"""

import math

from morphquad_agent.airframe import GRAVITY
from morphquad_missions.compiled import Record, compiled, record_type
from morphquad_missions.vectors import UP, Vec, add_scaled, cross, scale, sub, times, vec

# `estimate` is σ̂ after the low-pass filter: the outside force, then the outside torque.
ADAPTATION = record_type(predicted=6, correction=6, estimate=6, started=1)


@compiled
def observe(l1: Record, body: Record, gains: Record, state: Record, unbiased: bool) -> None:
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
def predict(l1: Record, body: Record, state: Record, world_force: Vec, torque: Vec) -> None:
    omega = vec(state.angular_velocity)
    change = add_scaled(world_force, UP, -body.mass * GRAVITY) + sub(
        torque, cross(omega, times(vec(body.inertia), omega))
    )
    for axis in range(6):
        l1.predicted[axis] += body.period * (change[axis] + l1.correction[axis])
