"""Position-only mode: stock PX4 flies an ordinary multirotor to a position and a heading."""

import math

import numpy as np
from pymavlink.dialects.v20 import common as mavlink

from morphquad_agent.flight.assignment import Assignment
from morphquad_agent.flight.phases import Refused
from morphquad_agent.trace import COLUMNS
from morphquad_agent.vehicles.base import Distress
from morphquad_agent.vehicles.px4.frames import heading
from morphquad_agent.vehicles.px4.setpoints import Target, send_position, target_of
from morphquad_agent.vehicles.px4.vehicle import Px4Vehicle, Role
from morphquad_missions.compiled import Array, Record
from morphquad_missions.plan import Plan
from morphquad_missions.reference import Mode
from morphquad_missions.rotations import tilt

_LEVEL_WITHIN_DEG = 1.0
_LOOKS_PER_SEGMENT = np.linspace(0.01, 0.99, 12)
# PX4's land detector waits for a setpoint that descends.
_SINK_M, _SINK_M_S = 0.5, 0.7
_UPSET_RAD, _ASTRAY_RAD, _ASTRAY_S = math.radians(60), math.radians(60), 2.0
_REFERENCE_ATTITUDE = [
    COLUMNS.index(f"ref_{name}") for name in ("qw", "qx", "qy", "qz", "wx", "wy", "wz")
]


def why_not_level(plan: Plan) -> str | None:
    """What the plan first asks that only gimballed rotors can do."""
    segments = plan.segments
    times = (
        segments["start"][:, None] + np.outer(segments["duration"], _LOOKS_PER_SEGMENT)
    ).ravel()
    references = plan.references(times)
    intent, (_, x, y, _) = references["intent"], references["quaternion"].T
    degrees = np.degrees(2 * np.arcsin(np.minimum(np.hypot(x, y), 1.0)))
    for needed, words in (
        ((intent["mode"] >= Mode.NEAR) | references["push"].any(axis=1), "contact or a push"),
        (intent["track_angle"] != 0, "tilt, to point at a target"),
        (degrees > _LEVEL_WITHIN_DEG, "a tilt of {:.0f}° or more"),
    ):
        if needed.any():
            step = intent["step"][needed.argmax()]
            most = degrees[intent["step"] == step].max()
            return f"step {step + 1:.0f} needs {words.format(most)}"
    return None


class PositionVehicle(Px4Vehicle):
    controls_itself = True
    tilts_to_move = True
    disarms_by_force = False
    _on_heading_at = -math.inf

    def stage(self, assignment: Assignment) -> None:
        if reason := why_not_level(assignment.plan):
            raise Refused(
                f"This vehicle cannot fly the mission: {reason}, "
                "and in position-only mode it follows only a position and a heading."
            )

    def send(self, command: Record, reference: Record) -> None:
        if not self.streaming:
            return
        if self.support > 0 and reference["intent"]["mode"] != Mode.GROUND:
            target = target_of(reference)
        else:
            held = self.state if math.isnan(reference["position"][0]) else reference
            x, y, z = held["position"].tolist()
            target = Target((x, y, z - _SINK_M), held["quaternion"], (0.0, 0.0, -_SINK_M_S))
        send_position(self.session, target, self.now)

    def supervise(self, reference: Record) -> None:
        """Stands in for the attitude failsafes, which cannot allow for the tilt that it needs."""
        super().supervise(reference)
        attitude = self.state["quaternion"]
        error = heading(attitude) - heading(reference["quaternion"])
        if not abs(math.remainder(error, math.tau)) > _ASTRAY_RAD:
            self._on_heading_at = self.now
        if tilt(attitude) > _UPSET_RAD:
            self.distress = self.distress or Distress("upset", "the vehicle tilted past 60°")
        elif self.now - self._on_heading_at > _ASTRAY_S:
            self.distress = self.distress or Distress("heading", "the heading was not followed")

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
