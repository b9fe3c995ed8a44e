"""The one curve that every step is made of.

With τ the time since the segment's start, and quintics P(τ), θ(τ) and φ(τ):

    p = P + exp(θ·axis)·arm
    R = exp(θ·axis)·R₀·exp(φ)

θ turns about a world axis by any angle, and carries `arm` round it. φ is a turn in the body frame
of at most half a revolution. Neither has a singular attitude.
"""

from morphquad_missions.compiled import Array, compiled
from morphquad_missions.quaternions import (
    body_rates,
    exp_map,
    inverse_jacobian,
    multiply,
    normalized,
    quat,
    rotate,
    turn_between,
    unrotate,
)
from morphquad_missions.records import Floats, Record, Records
from morphquad_missions.reference import Intent, Motion, Reference
from morphquad_missions.vectors import ZERO, Vec, add, add_scaled, clamp, cross, store, sub, vec


class Segment(Record):
    """One piece of a plan. Each quintic is six coefficients, lowest power first."""

    start: float = 0.0
    """Seconds from the plan's start."""
    duration: float = 0.0
    """Seconds."""
    path: Floats = Floats(3, 6)
    """P(τ), in metres along each world axis."""
    turn: Floats = Floats(6)
    """θ(τ), in radians."""
    axis: Floats = Floats(3)
    """The unit vector in the world frame that θ turns about."""
    arm: Floats = Floats(3)
    """Metres from P to the vehicle at θ = 0, in the world frame."""
    attitude: Floats = Floats(4)
    """R₀, as w, x, y, z."""
    twist: Floats = Floats(3, 6)
    """φ(τ), a rotation vector in the body frame."""
    push: Floats = Floats(2, 3)
    """The reference's `push` at the start and at the end."""
    intent: Intent = Intent()


@compiled
def fit_quintic(coefficients: Array, duration: float, start: Vec, end: Vec) -> None:
    """The quintic, lowest power first, with this value, rate and acceleration at each end."""
    gap = end[0] - start[0] - start[1] * duration - start[2] * duration**2 / 2
    rate_gap = (end[1] - start[1] - start[2] * duration) * duration
    acceleration_gap = (end[2] - start[2]) * duration**2
    coefficients[0] = start[0]
    coefficients[1] = start[1]
    coefficients[2] = start[2] / 2
    coefficients[3] = (10 * gap - 4 * rate_gap + acceleration_gap / 2) / duration**3
    coefficients[4] = (-15 * gap + 7 * rate_gap - acceleration_gap) / duration**4
    coefficients[5] = (6 * gap - 3 * rate_gap + acceleration_gap / 2) / duration**5


@compiled
def _polynomial(coefficients: Array, tau: float) -> Vec:
    value, rate, acceleration = coefficients[5], 0.0, 0.0
    for power in range(4, -1, -1):
        acceleration = acceleration * tau + 2 * rate
        rate = rate * tau + value
        value = value * tau + coefficients[power]
    return value, rate, acceleration


@compiled
def _curve(coefficients: Array, tau: float) -> tuple[Vec, Vec, Vec]:
    x = _polynomial(coefficients[0], tau)
    y = _polynomial(coefficients[1], tau)
    z = _polynomial(coefficients[2], tau)
    return (x[0], y[0], z[0]), (x[1], y[1], z[1]), (x[2], y[2], z[2])


@compiled
def join(segments: Records[Segment], times: Array, knots: Records[Motion]) -> None:
    """Fill one segment for each pair of neighbouring knots."""
    attitude = quat(knots[0].quaternion)
    for index in range(len(segments)):
        segment, first, last = segments[index], knots[index], knots[index + 1]
        duration = times[index + 1] - times[index]
        segment.duration = duration
        store(segment.attitude, attitude)

        phi = turn_between(attitude, quat(last.quaternion))
        phi_rate = inverse_jacobian(phi, vec(last.angular_velocity))
        _, drift = body_rates(phi, phi_rate, ZERO)
        phi_acceleration = inverse_jacobian(phi, sub(vec(last.angular_acceleration), drift))
        for k in range(3):
            fit_quintic(
                segment.path[k],
                duration,
                (first.position[k], first.velocity[k], first.acceleration[k]),
                (last.position[k], last.velocity[k], last.acceleration[k]),
            )
            fit_quintic(
                segment.twist[k],
                duration,
                (0.0, first.angular_velocity[k], first.angular_acceleration[k]),
                (phi[k], phi_rate[k], phi_acceleration[k]),
            )
        # Chained rather than copied from the knot, so that the quaternion never changes sign.
        attitude = normalized(multiply(attitude, exp_map(phi)))


@compiled
def _segment_at(segments: Records[Segment], t: float) -> int:
    low, high = 0, len(segments) - 1
    while low < high:
        middle = (low + high + 1) // 2
        if segments[middle].start <= t:
            low = middle
        else:
            high = middle - 1
    return low


@compiled
def sample(segments: Records[Segment], t: float, reference: Reference) -> None:
    """Write the reference at time `t`. Outside the segments it stays at the nearest end."""
    segment = segments[_segment_at(segments, t)]
    tau = clamp(t - segment.start, 0.0, segment.duration)
    position, velocity, acceleration = _curve(segment.path, tau)
    phi, phi_rate, phi_acceleration = _curve(segment.twist, tau)
    angle, rate, rate_change = _polynomial(segment.turn, tau)

    axis = vec(segment.axis)
    turn = exp_map(add_scaled(ZERO, axis, angle))
    arm = rotate(turn, vec(segment.arm))
    tangent = cross(axis, arm)
    acceleration = add_scaled(acceleration, tangent, rate_change)
    store(reference.position, add(position, arm))
    store(reference.velocity, add_scaled(velocity, tangent, rate))
    store(reference.acceleration, add_scaled(acceleration, cross(axis, tangent), rate * rate))

    attitude = multiply(turn, multiply(quat(segment.attitude), exp_map(phi)))
    omega, omega_change = body_rates(phi, phi_rate, phi_acceleration)
    body_axis = unrotate(attitude, axis)
    omega_change = add_scaled(omega_change, cross(omega, body_axis), -rate)
    store(reference.quaternion, attitude)
    store(reference.angular_velocity, add_scaled(omega, body_axis, rate))
    store(reference.angular_acceleration, add_scaled(omega_change, body_axis, rate_change))
    u = tau / segment.duration
    blend = u**3 * (10 - 15 * u + 6 * u * u)
    first_push, last_push = vec(segment.push[0]), vec(segment.push[1])
    store(reference.push, add_scaled(first_push, sub(last_push, first_push), blend))
    reference.intent = segment.intent


@compiled
def sample_into(segments: Records[Segment], times: Array, references: Records[Reference]) -> None:
    for index in range(len(times)):
        sample(segments, times[index], references[index])
