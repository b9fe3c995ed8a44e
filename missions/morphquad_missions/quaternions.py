"""Unit quaternions for compiled code: w, x, y, z, from body to world."""

import math
from typing import TypeAlias

from morphquad_missions.compiled import Array, compiled
from morphquad_missions.vectors import Vec, add_scaled, cross, dot, norm, scale

Quat: TypeAlias = tuple[float, float, float, float]

# Below this angle the closed forms lose digits, and their series are exact enough.
_SERIES_BELOW_RAD = 0.05


@compiled
def quat(values: Array) -> Quat:
    """The first four values of an array, as w, x, y, z."""
    return (values[0], values[1], values[2], values[3])


@compiled
def multiply(a: Quat, b: Quat) -> Quat:
    """The Hamilton product a ⊗ b: the turn `a`, and then `b` in the turned frame."""
    return (
        a[0] * b[0] - a[1] * b[1] - a[2] * b[2] - a[3] * b[3],
        a[0] * b[1] + a[1] * b[0] + a[2] * b[3] - a[3] * b[2],
        a[0] * b[2] - a[1] * b[3] + a[2] * b[0] + a[3] * b[1],
        a[0] * b[3] + a[1] * b[2] - a[2] * b[1] + a[3] * b[0],
    )


@compiled
def inverse(q: Quat) -> Quat:
    """The opposite turn of a unit quaternion."""
    return (q[0], -q[1], -q[2], -q[3])


@compiled
def normalized(q: Quat) -> Quat:
    """The same attitude with a length of 1."""
    length = math.sqrt(q[0] ** 2 + q[1] ** 2 + q[2] ** 2 + q[3] ** 2)
    return (q[0] / length, q[1] / length, q[2] / length, q[3] / length)


@compiled
def rotate(q: Quat, v: Vec) -> Vec:
    """R·v: from the body frame to the world."""
    axis = (q[1], q[2], q[3])
    return add_scaled(v, cross(axis, add_scaled(cross(axis, v), v, q[0])), 2.0)


@compiled
def unrotate(q: Quat, v: Vec) -> Vec:
    """Rᵀ·v: from the world to the body frame."""
    return rotate(inverse(q), v)


@compiled
def exp_map(rotation_vector: Vec) -> Quat:
    """The unit quaternion of a rotation vector in radians."""
    angle = norm(rotation_vector)
    x, y, z = scale(rotation_vector, math.sin(angle / 2) / angle if angle > 1e-12 else 0.5)
    return (math.cos(angle / 2), x, y, z)


@compiled
def log_map(q: Quat) -> Vec:
    """The rotation vector of the shortest turn."""
    axis = (q[1], q[2], q[3])
    sine = norm(axis)
    factor = 2 * math.atan2(sine, abs(q[0])) / sine if sine > 1e-12 else 2.0
    return scale(axis, factor if q[0] >= 0 else -factor)


@compiled
def turn_between(start: Quat, end: Quat) -> Vec:
    """log(R_startᵀ·R_end), in the body frame of either."""
    return log_map(multiply(inverse(start), end))


@compiled
def _jacobian_terms(angle: float) -> tuple[float, float, float, float]:
    """A = (1 − cos θ)/θ², B = (θ − sin θ)/θ³, A′/θ and B′/θ."""
    s = angle * angle
    if angle < _SERIES_BELOW_RAD:
        return (
            1 / 2 - s / 24 + s * s / 720,
            1 / 6 - s / 120 + s * s / 5040,
            -1 / 12 + s / 180,
            -1 / 60 + s / 1260,
        )
    a = (1 - math.cos(angle)) / s
    b = (angle - math.sin(angle)) / (s * angle)
    return a, b, (math.sin(angle) / angle - 2 * a) / s, (a - 3 * b) / s


@compiled
def body_rates(phi: Vec, rate: Vec, acceleration: Vec) -> tuple[Vec, Vec]:
    """ω = J_r(φ)·φ̇ and its derivative, for R = R₀·exp(φ), with J_r = I − A[φ]× + B[φ]×²."""
    a, b, a_slope, b_slope = _jacobian_terms(norm(phi))
    once = cross(phi, rate)
    twice = cross(phi, once)
    omega = add_scaled(add_scaled(rate, once, -a), twice, b)

    bent = cross(phi, acceleration)
    change = add_scaled(add_scaled(acceleration, bent, -a), cross(phi, bent), b)
    growth = dot(phi, rate)
    change = add_scaled(add_scaled(change, once, -a_slope * growth), twice, b_slope * growth)
    return omega, add_scaled(change, cross(rate, once), b)


@compiled
def inverse_jacobian(phi: Vec, omega: Vec) -> Vec:
    """J_r(φ)⁻¹·ω, for turns of up to half a revolution."""
    angle = norm(phi)
    if angle < _SERIES_BELOW_RAD:
        factor = 1 / 12 + angle**2 / 720 + angle**4 / 30240
    else:
        factor = (1 - angle / 2 / math.tan(angle / 2)) / angle**2
    once = cross(phi, omega)
    return add_scaled(add_scaled(omega, once, 0.5), cross(phi, once), factor)
