"""Reasons, checked on every tick, to give up and land."""

import math
from enum import IntEnum

from morphquad_agent.clearance.distance import room_in_fence
from morphquad_agent.control.allocation.cables import running_out_of_cable
from morphquad_agent.control.state import Controller
from morphquad_agent.signals import ActuatorCommand, State
from morphquad_missions.compiled import Array, compiled
from morphquad_missions.failsafes import Failsafes
from morphquad_missions.quaternions import inverse, log_map, multiply, quat, unrotate
from morphquad_missions.records import Floats, Record
from morphquad_missions.reference import Mode, Reference
from morphquad_missions.vectors import Vec, add_scaled, dot, norm, sub, vec

_BLOCKED_S = 0.3
_MISSED_S = 0.1
# The estimate's noise must not trip a mission that the check let touch the fence.
_FENCE_SLACK_M = 0.05


class Watch(Record):
    """The failsafes' limits and timers."""

    error_limits: Floats = Floats(4)
    """For position, attitude, velocity and angular velocity, in metres, radians and seconds."""
    error_held: float = 0.0
    """Seconds for which an error may stay past its limit."""
    over: Floats = Floats(4)
    """Seconds for which each error has been past its limit."""
    vio_lost: float = 0.0
    """Seconds without a pose after which VIO counts as lost."""
    battery: float = 0.0
    """The least share of charge."""
    fence: Floats = Floats(2, 3)
    """The geofence's low and high corners: metres, in the world frame."""
    reach: float = 0.0
    """Metres from the vehicle's centre to the furthest point of its hull."""


class Failsafe(IntEnum):
    NONE = 0
    VIO_LOST = 1
    TRACKING = 2
    GEOFENCE = 3
    BATTERY = 4
    CABLE = 5
    VALVE_STUCK = 6
    BOARD_STUCK = 7
    NO_SURFACE = 8
    OVERRUN = 9
    LINK_LOST = 10


_WORDS = {
    Failsafe.VIO_LOST: "VIO was lost",
    Failsafe.TRACKING: "the {error} error passed its limit",
    Failsafe.GEOFENCE: "the vehicle left the geofence",
    Failsafe.BATTERY: "the battery was low",
    Failsafe.CABLE: "a gimbal was running out of cable",
    Failsafe.VALVE_STUCK: "the valve did not turn with {limit:g} N·m",
    Failsafe.BOARD_STUCK: "the board did not move with {limit:g} N",
    Failsafe.NO_SURFACE: "the surface was not where the mission says",
    Failsafe.OVERRUN: "the control loop fell behind",
    Failsafe.LINK_LOST: "the ground link was lost",
}
_ERRORS = ("position", "attitude", "speed", "turn rate")


def describe_failsafe(failsafe: Failsafe, watch: Watch, reference: Reference) -> str:
    error = _ERRORS[watch.over.argmax()]
    return _WORDS[failsafe].format(error=error, limit=reference.intent.limit)


def set_limits(watch: Watch, limits: Failsafes, tilts_to_move: bool) -> None:
    """A vehicle that tilts to move has no limit on its attitude or its turn rate."""
    watch.error_limits = (
        limits.position_error_m,
        math.inf if tilts_to_move else math.radians(limits.attitude_error_deg),
        limits.speed_error_m_s,
        math.inf if tilts_to_move else math.radians(limits.turn_rate_error_deg_s),
    )
    watch.error_held, watch.vio_lost = limits.error_held_s, limits.vio_lost_s
    watch.battery = limits.battery_percent / 100


@compiled
def _across(error: Vec, axis: Vec, held: bool) -> float:
    return norm(add_scaled(error, axis, -dot(error, axis)) if held else error)


@compiled
def _tracking_errors(state: State, reference: Reference) -> tuple[float, float, float, float]:
    """Without the part that the task's own target may cause; the contact's checks watch that."""
    mode, axis, attitude = reference.intent.mode, vec(reference.intent.axis), quat(state.quaternion)
    turn = multiply(inverse(quat(reference.quaternion)), attitude)
    omega = sub(vec(state.angular_velocity), unrotate(turn, vec(reference.angular_velocity)))
    pushing, twisting = mode == Mode.PUSH.value, mode == Mode.TWIST.value
    body_axis = unrotate(attitude, axis)
    return (
        _across(sub(vec(state.position), vec(reference.position)), axis, pushing),
        _across(log_map(turn), body_axis, twisting),
        _across(sub(vec(state.velocity), vec(reference.velocity)), axis, pushing),
        _across(omega, body_axis, twisting),
    )


@compiled
def check_failsafes(
    watch: Watch,
    hull: Array,
    controller: Controller,
    state: State,
    reference: Reference,
    command: ActuatorCommand,
) -> int:
    """The most urgent Failsafe. A channel that the vehicle lacks is NaN, and never trips."""
    lost = False
    for k, error in enumerate(_tracking_errors(state, reference)):
        watch.over[k] = (
            watch.over[k] + controller.body.period if error > watch.error_limits[k] else 0.0
        )
        lost |= watch.over[k] >= watch.error_held
    if state.vio_age > watch.vio_lost:
        return Failsafe.VIO_LOST.value
    if lost:
        return Failsafe.TRACKING.value
    position, attitude = vec(state.position), quat(state.quaternion)
    if room_in_fence(hull, watch.reach, position, attitude, watch.fence, 0.0) < -_FENCE_SLACK_M:
        return Failsafe.GEOFENCE.value
    if state.battery < watch.battery:
        return Failsafe.BATTERY.value
    # The published profiles measure none of the rest.
    turn_rate = norm(vec(reference.angular_velocity))
    if not controller.published and running_out_of_cable(
        controller.allocator, controller.body, command, turn_rate
    ):
        return Failsafe.CABLE.value
    if controller.contact.missed > _MISSED_S:
        return Failsafe.NO_SURFACE.value
    if controller.contact.blocked > _BLOCKED_S:
        twisting = reference.intent.mode == Mode.TWIST.value
        return Failsafe.VALVE_STUCK.value if twisting else Failsafe.BOARD_STUCK.value
    return Failsafe.NONE.value
