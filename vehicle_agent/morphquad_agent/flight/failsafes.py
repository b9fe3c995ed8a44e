"""Reasons, checked on every tick, to give up and land."""

import math
from collections.abc import Iterator
from enum import IntEnum
from typing import NamedTuple

from morphquad_agent.clearance.distance import room_in_fence
from morphquad_agent.control.allocation.cables import running_out_of_cable
from morphquad_agent.control.state import Controller
from morphquad_agent.flight.supervision import Trigger
from morphquad_agent.signals import ActuatorCommand, State
from morphquad_missions.compiled import Array, compiled
from morphquad_missions.failsafes import Failsafes
from morphquad_missions.quaternions import inverse, log_map, multiply, quat, unrotate
from morphquad_missions.records import Floats, Record
from morphquad_missions.reference import Mode, Reference
from morphquad_missions.vectors import Vec, add_scaled, dot, norm, sub, vec

# The estimate's noise must not trip a mission that the check let touch the fence.
_FENCE_SLACK_M = 0.05
# The vehicle is upset while an error is past one of these, and out of control after so long. The
# time runs back at a share of its pace, since an oscillation passes through zero twice a period.
_UPSET_RAD, _UPSET_RAD_S = math.radians(90), math.radians(180)
_OUT_OF_CONTROL_S, _FORGIVEN = 2.5, 0.5


class ErrorLimit(Record):
    """The limit on one tracking error, in metres, radians and seconds."""

    limit: float = 0.0
    over: float = 0.0
    """Seconds for which the error has been past it."""


class Watch(Record):
    """The failsafes' limits and timers."""

    position: ErrorLimit = ErrorLimit()
    attitude: ErrorLimit = ErrorLimit()
    speed: ErrorLimit = ErrorLimit()
    turn_rate: ErrorLimit = ErrorLimit()
    error_held: float = 0.0
    """Seconds for which an error may stay past its limit."""
    upset: float = 0.0
    """Seconds for which the vehicle has been upset, less what has been forgiven."""
    vio_lost: float = 0.0
    """Seconds without a pose after which VIO counts as lost."""
    battery: float = 0.0
    """The least share of charge."""
    fence: Floats = Floats(2, 3)
    """The geofence's low and high corners: metres, in the world frame."""
    reach: float = 0.0
    """Metres from the vehicle's centre to the furthest point of its hull."""


class Failsafe(IntEnum):
    """One bit for each, in order of urgency."""

    OUT_OF_CONTROL = 1
    VIO_LOST = 2
    TRACKING = 4
    GEOFENCE = 8
    BATTERY = 16
    CABLE = 32


class Cause(NamedTuple):
    """A trigger of the supervision table, as it came about."""

    trigger: Trigger
    words: str = ""
    """A clause for the operator. A command has none."""
    own_code: str = ""

    @property
    def code(self) -> str:
        """Of the alert."""
        return self.own_code or self.trigger.value


_CAUSES = {
    Failsafe.OUT_OF_CONTROL: (Trigger.OUT_OF_CONTROL, "the vehicle tumbled out of control"),
    Failsafe.VIO_LOST: (Trigger.VIO_LOST, "VIO was lost"),
    Failsafe.TRACKING: (Trigger.TRACKING, "the {error} error passed its limit"),
    Failsafe.GEOFENCE: (Trigger.GEOFENCE, "the vehicle left the geofence"),
    Failsafe.BATTERY: (Trigger.BATTERY, "the battery was low"),
    Failsafe.CABLE: (Trigger.CABLE, "a gimbal was running out of cable"),
}


def tripped(bits: int, watch: Watch) -> Iterator[Cause]:
    """The causes behind the result of `check_failsafes`, the most urgent first."""
    over = {
        "position": watch.position.over,
        "attitude": watch.attitude.over,
        "speed": watch.speed.over,
        "turn rate": watch.turn_rate.over,
    }
    for failsafe, (trigger, words) in _CAUSES.items():
        if bits & failsafe:
            said = words.format(error=max(over, key=over.__getitem__))
            yield Cause(trigger, said, failsafe.name.lower())


def set_limits(watch: Watch, limits: Failsafes, tilts_to_move: bool) -> None:
    """A vehicle that tilts to move has no limit on its attitude or its turn rate."""
    watch.position.limit, watch.speed.limit = limits.position_error_m, limits.speed_error_m_s
    watch.attitude.limit = math.inf if tilts_to_move else math.radians(limits.attitude_error_deg)
    watch.turn_rate.limit = (
        math.inf if tilts_to_move else math.radians(limits.turn_rate_error_deg_s)
    )
    watch.error_held, watch.vio_lost = limits.error_held_s, limits.vio_lost_s
    watch.battery = limits.battery_percent / 100


@compiled
def _across(error: Vec, axis: Vec, held: bool) -> float:
    return norm(add_scaled(error, axis, -dot(error, axis)) if held else error)


@compiled
def _tracking_errors(state: State, reference: Reference) -> tuple[float, float, float, float]:
    """Without the part that the task's own target may cause; the task watches that."""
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
def _held_over(error_limit: ErrorLimit, error: float, period: float) -> float:
    error_limit.over = error_limit.over + period if error > error_limit.limit else 0.0
    return error_limit.over


@compiled
def check_failsafes(
    watch: Watch,
    hull: Array,
    controller: Controller,
    state: State,
    reference: Reference,
    command: ActuatorCommand,
) -> int:
    """The bits of each Failsafe that holds. What the vehicle cannot measure never trips one."""
    period = controller.body.period
    off, turned, too_fast, spinning = _tracking_errors(state, reference)
    longest = max(
        _held_over(watch.position, off, period),
        _held_over(watch.attitude, turned, period),
        _held_over(watch.speed, too_fast, period),
        _held_over(watch.turn_rate, spinning, period),
    )
    # A vehicle that tilts to move has no limit on its attitude, and its own firmware rights it.
    upset = (turned > _UPSET_RAD or spinning > _UPSET_RAD_S) and watch.attitude.limit < math.inf
    watch.upset = max(0.0, watch.upset + (period if upset else -_FORGIVEN * period))
    position, attitude = vec(state.position), quat(state.quaternion)
    room = room_in_fence(hull, watch.reach, position, attitude, watch.fence, 0.0)
    # The published profiles do not watch the cables.
    turn_rate = norm(vec(reference.angular_velocity))
    winding = not controller.published and running_out_of_cable(
        controller.allocator, controller.body, command, turn_rate
    )
    return (
        Failsafe.OUT_OF_CONTROL.value * (watch.upset > _OUT_OF_CONTROL_S)
        + Failsafe.VIO_LOST.value * (state.vio_age > watch.vio_lost)
        + Failsafe.TRACKING.value * (longest >= watch.error_held)
        + Failsafe.GEOFENCE.value * (room < -_FENCE_SLACK_M)
        + Failsafe.BATTERY.value * (state.battery < watch.battery)
        + Failsafe.CABLE.value * winding
    )
