"""Position-only mode: stock PX4 flies an ordinary multirotor to a position and a heading."""

import math
from typing import NamedTuple

import numpy as np
from pymavlink.dialects.v20 import common as mavlink

from morphquad_agent.clearance.along_plan import clearances_along
from morphquad_agent.flight.checklist import item
from morphquad_agent.flight.preparation import PreparedMission
from morphquad_agent.flight.vehicle import Fault
from morphquad_agent.protocol.commands import Refused
from morphquad_agent.protocol.telemetry import ChecklistItem
from morphquad_agent.signals import ActuatorCommand
from morphquad_agent.trace import indices_of
from morphquad_agent.vehicles.px4.frames import heading
from morphquad_agent.vehicles.px4.parameters import SPEED_LIMITS
from morphquad_agent.vehicles.px4.requirement import Values
from morphquad_agent.vehicles.px4.setpoints import Px4Target, send_position, target_of
from morphquad_agent.vehicles.px4.vehicle import Px4Vehicle, Role
from morphquad_missions.compiled import Array
from morphquad_missions.failsafes import Failsafes
from morphquad_missions.plan import Plan
from morphquad_missions.records import column
from morphquad_missions.reference import Mode, Reference
from morphquad_missions.rotations import tilt

_LEVEL_WITHIN_DEG = 1.0
_LOOKS_PER_SEGMENT = np.linspace(0.01, 0.99, 12)
# PX4's land detector waits for a setpoint that descends.
_SINK_M, _SINK_M_S = 0.5, 0.7
_HEIGHT_DRIFT_M = 1.5
_ROOM_M = 1.0
_VERBS = ("flies", "climbs", "descends")
# PX4 idles its motors for this long before the take-off's ramp begins.
_SPOOL_S = 1.0
_OPENING_S = np.linspace(0, 10, 101)
_UPSET_RAD, _ASTRAY_RAD, _ASTRAY_S = math.radians(60), math.radians(60), 2.0
_REFERENCE_ATTITUDE = indices_of("reference.quaternion", "reference.angular_velocity")


def why_not_level(plan: Plan) -> str | None:
    """What the plan first asks that only gimballed rotors can do."""
    starts, durations = column(plan.segments.each.start), column(plan.segments.each.duration)
    times = (starts[:, None] + np.outer(durations, _LOOKS_PER_SEGMENT)).ravel()
    references = plan.references(times)
    intent, (_, x, y, _) = references.each.intent, references.each.quaternion.T
    degrees = np.degrees(2 * np.arcsin(np.minimum(np.hypot(x, y), 1.0)))
    for needed, words in (
        (
            (column(intent.mode) >= Mode.NEAR) | references.each.push.any(axis=1),
            "contact or a push",
        ),
        (column(intent.track_angle) != 0, "tilt, to point at a target"),
        (degrees > _LEVEL_WITHIN_DEG, "a tilt of {:.0f}° or more"),
    ):
        if needed.any():
            step = column(intent.step)[needed.argmax()]
            most = degrees[column(intent.step) == step].max()
            return f"step {step + 1:.0f} needs {words.format(most)}"
    return None


class _Peak(NamedTuple):
    speed: float
    step: int


class _Demands(NamedTuple):
    """What a mission asks of PX4."""

    peaks: list[_Peak]
    """In the order of SPEED_LIMITS."""
    opening_climb_m: Array
    """The greatest height gained by each of _OPENING_S after the rotors start."""
    takes_off_again: bool
    nearest_m: float
    """The least distance to an object."""


def _demands_of(prepared: PreparedMission) -> _Demands:
    plan, times = prepared.plan, prepared.preview.times
    references = plan.references(times)
    (east, north, up), intent = references.each.velocity.T, references.each.intent
    peaks = [
        _Peak(float(speeds.max()), int(column(intent.step)[speeds.argmax()]))
        for speeds in (np.hypot(east, north), up, -up)
    ]
    aloft = column(intent.mode) != Mode.GROUND
    heights = plan.references(times[aloft.argmax()] + _OPENING_S).each.position[:, 2]
    # A mission that begins in the air is reached by a climb at the airframe's own pace.
    climb = np.maximum.accumulate(heights - heights[0]) * plan.starts_on_floor
    again = np.count_nonzero(np.diff(aloft.astype(int)) == 1) > (0 if aloft[0] else 1)
    nearest = clearances_along(plan, times, references, prepared.surroundings).scene.min()
    return _Demands(peaks, climb, bool(again), float(nearest))


class PositionVehicle(Px4Vehicle):
    """An ordinary multirotor, which stock PX4 flies to a position and a heading."""

    controls_itself = True
    tilts_to_move = True
    disarms_by_force = False
    # On GPS, PX4 follows a path to about 30 cm on each axis.
    usual_limits = Failsafes(position_error_m=3.0, speed_error_m_s=3.0)
    _on_heading_at = -math.inf
    _demands: _Demands | None = None

    def stage(self, prepared: PreparedMission) -> None:
        if reason := why_not_level(prepared.plan):
            raise Refused(
                f"This vehicle cannot fly the mission: {reason}, "
                "and in position-only mode it follows only a position and a heading."
            )
        self._demands = _demands_of(prepared)

    def mission_items(self, values: Values) -> list[ChecklistItem]:
        if (demands := self._demands) is None:
            return []
        too_fast = [
            f"Step {peak.step + 1} {verb} at {peak.speed:.1f} m/s, and {name} is {values[name]:g}. "
            f"Give the step more time, or set {name} to {math.ceil(peak.speed * 10) / 10:g}."
            for name, verb, peak in zip(SPEED_LIMITS, _VERBS, demands.peaks, strict=True)
            if peak.speed > values.get(name, math.inf) + 1e-3
        ]
        items = [item("Speeds", not too_fast, "Within PX4's limits.", " ".join(too_fast))]
        ramp_s = values.get("MPC_TKO_RAMP_T", 0.0)
        behind_m = float(np.interp(ramp_s + _SPOOL_S, _OPENING_S, demands.opening_climb_m))
        if behind_m > self.limits.position_error_m:
            words = (
                f"MPC_TKO_RAMP_T is {ramp_s:g}, so the vehicle would fall up to {behind_m:.1f} m "
                "behind its take-off and give up. Set it to 0.5, or give the take-off more time."
            )
            items.append(item("Take-off", False, "", words))
        if demands.takes_off_again and values.get("COM_DISARM_LAND", 0) > 0:
            words = (
                "The mission lands and takes off again, but PX4 disarms after a landing. "
                "Split the mission, or set COM_DISARM_LAND to -1."
            )
            items.append(item("Landings", False, "", words))
        if demands.nearest_m < _ROOM_M:
            words = (
                f"The path comes within {max(demands.nearest_m, 0):.2f} m of an object, and PX4 on "
                f"GPS strays by half a metre. Leave {_ROOM_M:g} m."
            )
            items.append(ChecklistItem(name="Room", grade="warning", detail=words))
        return items

    def may_be_taken_over(self) -> bool:
        """In any other mode a pilot flies it, or PX4 is bringing it down."""
        return self.session.failsafe and self.session.mode_name == "Hold"

    def may_have_landed(self, reference: Reference) -> bool:
        """The height drifts, so the floor may come before the reference reaches it."""
        low = reference.position[2] < self.airframe.leg_length_m + _HEIGHT_DRIFT_M
        return super().may_have_landed(reference) or bool(low and reference.velocity[2] < 0)

    def send(self, command: ActuatorCommand, reference: Reference) -> None:
        if not self.streaming:
            return
        sinking = self.support == 0 or reference.intent.mode == Mode.GROUND
        if not sinking:
            target = target_of(reference)
        else:
            held = self.state if math.isnan(reference.position[0]) else reference
            x, y, z = held.position.tolist()
            target = Px4Target((x, y, z - _SINK_M), held.quaternion, (0.0, 0.0, -_SINK_M_S))
        # After a flight the height may have drifted by more than any fixed depth.
        landing = sinking and not math.isnan(reference.position[0])
        send_position(self.session, target, self.now, any_height=landing)

    def supervise(self, reference: Reference) -> None:
        """Stands in for the attitude failsafes, which cannot allow for the tilt that it needs."""
        super().supervise(reference)
        attitude = self.state.quaternion
        error = heading(attitude) - heading(reference.quaternion)
        if not abs(math.remainder(error, math.tau)) > _ASTRAY_RAD:
            self._on_heading_at = self.now
        if tilt(attitude) > _UPSET_RAD:
            self.fault = self.fault or Fault("upset", "the vehicle tilted past 60°")
        elif self.now - self._on_heading_at > _ASTRAY_S:
            self.fault = self.fault or Fault("heading", "the heading was not followed")

    def close(self) -> None:
        """Only PX4 knows whether it has landed, so it is asked, and not forced, to disarm."""
        if self.streaming:
            if self.support == 0:
                self.session.wire.command(mavlink.MAV_CMD_COMPONENT_ARM_DISARM, 0)
            self.role = Role.IDLE
        super().close()

    def blank_absent(self, row: Array) -> None:
        """Roll and pitch are PX4's own choice, so there is no attitude to measure against."""
        super().blank_absent(row)
        row[_REFERENCE_ATTITUDE] = math.nan
