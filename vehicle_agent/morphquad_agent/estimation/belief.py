"""An error-state Kalman filter's belief, and its two operations.

The error state is δp, δv, δθ, δb_gyro, δb_accel and δdrift, three values each. The true attitude is
R·exp(δθ), so no attitude is special. Drift is the offset of the VIO frame, a random walk that no
sensor here observes: it is a state so that the position's variance stays honest.
"""

from morphquad_agent.airframe import GRAVITY
from morphquad_missions.compiled import Array, compiled
from morphquad_missions.quaternions import (
    Quat,
    exp_map,
    multiply,
    normalized,
    quat,
    rotate,
    turn_between,
    unrotate,
)
from morphquad_missions.records import Floats, Record
from morphquad_missions.vectors import UP, Vec, add, add_scaled, cross, scale, store, sub, vec

POSITION, VELOCITY, ANGLE, GYRO_BIAS, ACCEL_BIAS, DRIFT, SIZE = range(0, 19, 3)


class Belief(Record):
    """The filter's estimate, with its uncertainty."""

    position: Floats = Floats(3)
    """Metres, in the world frame."""
    velocity: Floats = Floats(3)
    """Metres a second, in the world frame."""
    quaternion: Floats = Floats(4)
    """w, x, y, z; body to world."""
    gyro_bias: Floats = Floats(3)
    """Radians a second, in the body frame."""
    accel_bias: Floats = Floats(3)
    """Metres a second squared, in the body frame."""
    drift: Floats = Floats(3)
    """The VIO frame's offset from the world's, in metres."""
    covariance: Floats = Floats(SIZE, SIZE)
    """Of the error state."""


class Noise(Record):
    """The filter's model of its sensors."""

    growth: Floats = Floats(SIZE)
    """The variance that each error state gains in a second."""
    pose: Floats = Floats(6)
    """The variance of a VIO pose: its position in m², then its attitude in rad²."""


@compiled
def _block(row: Array, start: int) -> Vec:
    return (row[start], row[start + 1], row[start + 2])


@compiled
def _transition_rows(matrix: Array, attitude: Quat, turn: Quat, force: Vec, dt: float) -> None:
    """matrix ← (F·rowᵀ)ᵀ for every row, using F's blocks rather than a dense product."""
    for row in matrix:
        angle = _block(row, ANGLE)
        acceleration = rotate(attitude, sub(cross(angle, force), _block(row, ACCEL_BIAS)))
        angle = add_scaled(unrotate(turn, angle), _block(row, GYRO_BIAS), -dt)
        for k in range(3):
            row[POSITION + k] += dt * row[VELOCITY + k]
            row[VELOCITY + k] += dt * acceleration[k]
            row[ANGLE + k] = angle[k]


@compiled
def propagate(belief: Belief, noise: Noise, gyro: Vec, accel: Vec, dt: float) -> None:
    """Integrate one IMU sample: P ← F·P·Fᵀ + Q."""
    attitude, force = quat(belief.quaternion), sub(accel, vec(belief.accel_bias))
    turn = exp_map(scale(sub(gyro, vec(belief.gyro_bias)), dt))
    velocity = add_scaled(
        vec(belief.velocity), add_scaled(rotate(attitude, force), UP, -GRAVITY), dt
    )
    store(
        belief.position,
        add_scaled(vec(belief.position), add(vec(belief.velocity), velocity), dt / 2),
    )
    store(belief.velocity, velocity)
    store(belief.quaternion, normalized(multiply(attitude, turn)))

    covariance = belief.covariance
    _transition_rows(covariance, attitude, turn, force, dt)
    for i in range(SIZE):
        for j in range(i):
            covariance[i, j], covariance[j, i] = covariance[j, i], covariance[i, j]
    _transition_rows(covariance, attitude, turn, force, dt)
    for i in range(SIZE):
        covariance[i, i] += noise.growth[i] * dt


@compiled
def correct(belief: Belief, noise: Noise, position: Vec, attitude: Quat, work: Array) -> float:
    """Fuse a VIO pose, and return its squared Mahalanobis distance. `work` is 2×SIZE.

    The six values are independent, so they are fused one by one, and no matrix is inverted.
    """
    residual = sub(position, add(vec(belief.position), vec(belief.drift))) + turn_between(
        quat(belief.quaternion), attitude
    )
    covariance, error, gain = belief.covariance, work[0], work[1]
    for i in range(SIZE):
        error[i] = 0.0
    distance = 0.0
    for k in range(6):
        # A position measures δp + δdrift, and an angle δθ alone.
        seen, drifting = (POSITION + k, 1.0) if k < 3 else (ANGLE + k - 3, 0.0)
        drift = DRIFT + k % 3
        for i in range(SIZE):
            gain[i] = covariance[i, seen] + drifting * covariance[i, drift]
        variance = gain[seen] + drifting * gain[drift] + noise.pose[k]
        innovation = residual[k] - error[seen] - drifting * error[drift]
        distance += innovation**2 / variance
        for i in range(SIZE):
            error[i] += gain[i] * innovation / variance
            for j in range(SIZE):
                covariance[i, j] -= gain[i] * gain[j] / variance

    for k in range(3):
        belief.position[k] += error[POSITION + k]
        belief.velocity[k] += error[VELOCITY + k]
        belief.gyro_bias[k] += error[GYRO_BIAS + k]
        belief.accel_bias[k] += error[ACCEL_BIAS + k]
        belief.drift[k] += error[DRIFT + k]
    store(belief.quaternion, multiply(quat(belief.quaternion), exp_map(_block(error, ANGLE))))
    return distance
