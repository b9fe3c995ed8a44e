"""Live changes to the reference: jogging, and pointing at a target."""

import math

import numpy as np

from morphquad_agent.clearance.surroundings import Surroundings
from morphquad_agent.protocol.commands import Refused
from morphquad_missions.compiled import Array, compiled
from morphquad_missions.quaternions import (
    body_rates,
    exp_map,
    multiply,
    normalized,
    quat,
    rotate,
    turn_between,
)
from morphquad_missions.records import Floats, Record
from morphquad_missions.reference import Reference
from morphquad_missions.rotations import levelled
from morphquad_missions.vectors import (
    ZERO,
    Vec,
    add_scaled,
    limit_norm,
    scale,
    store,
    sub,
    times,
    vec,
)

# Input that is not refreshed is dropped after 0.2 s, and the brakes need at most 0.1 s more.
JOG_INPUT_S = 0.2
JOG_STOP_S = 0.3
_JOG_ACCELERATION = (1.5, 2.0)
_JOG_BRAKING = (3.5, 4.0)

FEELING_LAG_S = 0.12

TARGET_LOST_S = 0.5
_POINTING_RAD_S = 7.0
_POINTING_ACCELERATION_RAD_S2 = 6.0


class Steering(Record):
    """The operator's live inputs, and how far they have turned the reference."""

    jogging: float = 0.0
    """While it is set, the plan is not played."""
    feeling: float = 0.0
    """While it is set, a task steers by `velocity` and `angular_velocity` in place of the plan."""
    velocity: Floats = Floats(3)
    """Of the jog: metres a second, in the world frame."""
    angular_velocity: Floats = Floats(3)
    """Of the jog: radians a second, in the body frame."""
    jog_left: float = 0.0
    """Seconds until the jog expires."""
    target: Floats = Floats(4)
    """The attitude to point at, as w, x, y, z."""
    target_left: float = 0.0
    """Seconds until the target expires."""
    offset: Floats = Floats(3)
    """The rotation vector from the plan's attitude to the reference's."""
    offset_rate: Floats = Floats(3)
    """Its rate, in radians a second."""


@compiled
def _toward(rate: Vec, wanted: Vec, limit: float, period: float) -> tuple[Vec, Vec]:
    """The next rate, and the acceleration that leads to it."""
    change = limit_norm(scale(sub(wanted, rate), 1 / period), limit)
    return add_scaled(rate, change, period), change


@compiled
def jog(steering: Steering, period: float, reference: Reference) -> None:
    steering.jog_left -= period
    fresh = 1.0 if steering.jog_left > 0 else 0.0
    linear, angular = _JOG_ACCELERATION if fresh else _JOG_BRAKING
    wanted = scale(vec(steering.velocity), fresh)
    velocity, acceleration = _toward(vec(reference.velocity), wanted, linear, period)
    wanted = scale(vec(steering.angular_velocity), fresh)
    omega, omega_change = _toward(vec(reference.angular_velocity), wanted, angular, period)
    _move(reference, velocity, acceleration, omega, omega_change, period)


@compiled
def feel(steering: Steering, pace: float, period: float, reference: Reference) -> None:
    """Follow a task's wanted rates through a lag, which smooths their steps."""
    velocity, omega = vec(reference.velocity), vec(reference.angular_velocity)
    change = scale(sub(scale(vec(steering.velocity), pace), velocity), 1 / FEELING_LAG_S)
    turn = scale(sub(scale(vec(steering.angular_velocity), pace), omega), 1 / FEELING_LAG_S)
    velocity, omega = add_scaled(velocity, change, period), add_scaled(omega, turn, period)
    _move(reference, velocity, change, omega, turn, period)


@compiled
def _move(
    reference: Reference,
    velocity: Vec,
    acceleration: Vec,
    omega: Vec,
    omega_change: Vec,
    period: float,
) -> None:
    store(reference.position, add_scaled(vec(reference.position), velocity, period))
    store(reference.velocity, velocity)
    store(reference.acceleration, acceleration)
    attitude = multiply(quat(reference.quaternion), exp_map(scale(omega, period)))
    store(reference.quaternion, normalized(attitude))
    store(reference.angular_velocity, omega)
    store(reference.angular_acceleration, omega_change)


@compiled
def point(steering: Steering, running: float, period: float, reference: Reference) -> None:
    """Turn a `track` step's still reference toward the target, or back at the step's end."""
    intent = reference.intent
    steering.target_left -= period
    if intent.track_angle == 0:
        store(steering.offset, ZERO)
        store(steering.offset_rate, ZERO)
        return
    offset, rate, planned = (
        vec(steering.offset),
        vec(steering.offset_rate),
        quat(reference.quaternion),
    )
    goal = offset
    if running and intent.track_source == 0:
        goal = ZERO
    elif running and steering.target_left > 0:
        goal = limit_norm(turn_between(planned, quat(steering.target)), intent.track_angle)

    # Critically damped, with the rate and the acceleration limited.
    wanted = limit_norm(scale(sub(goal, offset), _POINTING_RAD_S / 2), intent.track_rate)
    change = limit_norm(
        scale(sub(wanted, rate), 2 * _POINTING_RAD_S), _POINTING_ACCELERATION_RAD_S2
    )
    omega, omega_change = body_rates(offset, rate, change)
    store(reference.quaternion, multiply(planned, exp_map(offset)))
    store(reference.angular_velocity, omega)
    store(reference.angular_acceleration, omega_change)
    store(steering.offset, add_scaled(offset, rate, period))
    store(steering.offset_rate, add_scaled(rate, change, period))


_SPEED_M_S = (0.3, 0.3, 0.2)
_TURN_RATE_RAD_S = math.radians(20)
_KEEP_CLEAR_M = 0.08


def jog_speeds(
    linear: Vec, angular: Vec, pose: Array, surroundings: Surroundings
) -> tuple[Vec, Vec]:
    """The world velocity and the body rate. Raises Refused if they lead too near to something.

    `linear` is forward, left and up from the vehicle's heading, and `angular` is about its own
    axes, each as a share of full speed.
    """
    if not all(abs(share) <= 1 for share in (*linear, *angular)):
        raise Refused("A jog is six numbers from −1 to 1.")
    velocity = rotate(quat(levelled(pose[3:])), times(limit_norm(linear, 1.0), _SPEED_M_S))
    omega = scale(limit_norm(angular, 1.0), _TURN_RATE_RAD_S)
    furthest = np.array(
        [
            *(pose[:3] + scale(velocity, JOG_STOP_S)),
            *multiply(quat(pose[3:]), exp_map(scale(omega, JOG_STOP_S))),
        ]
    )
    for name, distance in (
        ("the geofence", surroundings.to_fence),
        ("the floor", surroundings.to_floor),
        ("an object", surroundings.to_scene),
    ):
        if distance(furthest) < min(_KEEP_CLEAR_M, distance(pose) - 1e-6):
            raise Refused(f"Cannot jog any nearer to {name}.")
    return velocity, omega
