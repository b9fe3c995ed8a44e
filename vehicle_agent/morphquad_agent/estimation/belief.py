"""An error-state Kalman filter's belief, and its two operations.

The error state is δp, δv, δθ, δb_gyro, δb_accel and δdrift, three values each. The true attitude is
R·exp(δθ), so no attitude is special. Drift is the offset of the VIO frame, a random walk that no
sensor here observes: it is a state so that the position's variance stays honest. A last state is
the turn of the VIO frame about the vertical. It is exactly zero until VIO jumps in heading.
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
from morphquad_missions.vectors import UP, ZERO, Vec, add, add_scaled, cross, scale, store, sub, vec

POSITION, VELOCITY, ANGLE, GYRO_BIAS, ACCEL_BIAS, DRIFT, TURN = range(0, 19, 3)
SIZE = TURN + 1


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
    turn: float = 0.0
    """The VIO frame's turn about the vertical through `pivot`, in radians."""
    pivot: Floats = Floats(3)
    """Where VIO put the vehicle at its last jump, in metres."""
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
def _unturned(belief: Belief, position: Vec) -> Vec:
    pivot = vec(belief.pivot)
    return add(pivot, rotate(exp_map(scale(UP, -belief.turn)), sub(position, pivot)))


@compiled
def residuals(belief: Belief, position: Vec, attitude: Quat) -> tuple[Vec, Vec]:
    """A VIO pose minus its prediction: metres in the world frame, and radians in the body's."""
    if belief.turn != 0:
        position = _unturned(belief, position)
        attitude = multiply(exp_map(scale(UP, -belief.turn)), attitude)
    return (
        sub(position, add(vec(belief.position), vec(belief.drift))),
        turn_between(quat(belief.quaternion), attitude),
    )


@compiled
def predicted_variances(belief: Belief) -> tuple[float, float]:
    """Of the predicted pose's position and attitude, as means over the axes."""
    covariance, place, angle = belief.covariance, 0.0, belief.covariance[TURN, TURN]
    up = unrotate(quat(belief.quaternion), UP)
    for k in range(3):
        p, d, a = POSITION + k, DRIFT + k, ANGLE + k
        place += covariance[p, p] + 2 * covariance[p, d] + covariance[d, d]
        angle += covariance[a, a] + 2 * up[k] * covariance[a, TURN]
    return place / 3, angle / 3


@compiled
def release_frame(belief: Belief, position: Vec, turn: float) -> None:
    """VIO jumped to `position`, and by about `turn` radians.

    The VIO frame is made unknown, so that the next poses move it and not the vehicle's state.
    """
    store(belief.drift, sub(position, vec(belief.position)))
    store(belief.pivot, position)
    belief.turn += turn
    for k in range(DRIFT, SIZE if turn != 0 else TURN):
        belief.covariance[k, k] += 1.0


@compiled
def release_state(belief: Belief, metres: float, metres_a_second: float, radians: float) -> None:
    """Admit errors of this size, so that the next poses move the vehicle's state."""
    for k in range(3):
        belief.covariance[POSITION + k, POSITION + k] += metres**2
        belief.covariance[VELOCITY + k, VELOCITY + k] += metres_a_second**2
        belief.covariance[ANGLE + k, ANGLE + k] += radians**2


@compiled
def correct(belief: Belief, noise: Noise, position: Vec, attitude: Quat, work: Array) -> float:
    """Fuse a VIO pose, and return its squared Mahalanobis distance. `work` is 2×SIZE.

    The six values are independent, so they are fused one by one, and no matrix is inverted.
    """
    shift, twist = residuals(belief, position, attitude)
    residual, by_turn = shift + twist, ZERO + ZERO
    if belief.turn != 0:
        arm = sub(add(vec(belief.position), vec(belief.drift)), vec(belief.pivot))
        by_turn = cross(UP, arm) + unrotate(quat(belief.quaternion), UP)
    covariance, error, gain = belief.covariance, work[0], work[1]
    for i in range(SIZE):
        error[i] = 0.0
    distance = 0.0
    for k in range(6):
        # A position measures δp + δdrift, and an angle δθ. Both see some of δturn.
        seen, drifting = (POSITION + k, 1.0) if k < 3 else (ANGLE + k - 3, 0.0)
        drift = DRIFT + k % 3
        for i in range(SIZE):
            gain[i] = covariance[i, seen] + drifting * covariance[i, drift]
            gain[i] += by_turn[k] * covariance[i, TURN]
        variance = gain[seen] + drifting * gain[drift] + by_turn[k] * gain[TURN] + noise.pose[k]
        innovation = residual[k] - error[seen] - drifting * error[drift] - by_turn[k] * error[TURN]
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
    belief.turn += error[TURN]
    store(belief.quaternion, multiply(quat(belief.quaternion), exp_map(_block(error, ANGLE))))
    return distance
