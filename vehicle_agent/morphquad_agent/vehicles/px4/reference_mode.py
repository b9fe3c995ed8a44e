"""Reference mode: the authors' firmware follows a full pose."""

import math

from morphquad_agent.airframe import GRAVITY
from morphquad_agent.vehicles.base import Distress
from morphquad_agent.vehicles.px4.parameters import (
    L1_ACTIVE,
    L1_FORCE,
    L1_MOMENT,
    firmware_complaint,
)
from morphquad_agent.vehicles.px4.setpoints import Target, send_attitude, send_position, target_of
from morphquad_agent.vehicles.px4.vehicle import Px4Vehicle, Role
from morphquad_missions.compiled import Record
from morphquad_missions.reference import Mode

# The firmware lifts the whole weight as soon as it is armed, so on the floor it is told to
# accelerate downward. Some thrust must remain, or the gimbals would have no direction.
_LIFT_ON_FLOOR = 0.25
# Below this the floor may still carry the vehicle, and L1 would wind up against it.
_AIRBORNE_M = 0.1
_SWITCH_WITHIN_S = 1.0


class ReferenceVehicle(Px4Vehicle):
    controls_itself = True
    _last: Target | None = None

    def send(self, command: Record, reference: Record) -> None:
        if not self.streaming:
            return
        if math.isnan(reference["position"][0]):
            target = Target(self.state["position"].tolist(), self.state["quaternion"].tolist())
        else:
            target = target_of(reference)
        # The firmware has no force input.
        acceleration = [0.0] * 3
        if self.support > 0:
            push = reference["push"] / self.airframe.mass_kg
            acceleration = (reference["acceleration"] + push).tolist()
        acceleration[2] -= (1 - self.support) * (1 - _LIFT_ON_FLOOR) * GRAVITY
        self._send_pose(target._replace(acceleration=acceleration))
        self._switch_l1(reference)

    def supervise(self, reference: Record) -> None:
        super().supervise(reference)
        if self.session.parameters.longest_write_s(self.now) > _SWITCH_WITHIN_S:
            words = "the firmware did not confirm a switch of its L1 channels"
            self.distress = self.distress or Distress("l1_switch", words)

    def close(self) -> None:
        # The firmware keeps its last target for ever, velocity and push included.
        if self.role is Role.ENGAGED and self.support > 0 and self._last:
            self._send_pose(Target(self._last.position, self._last.quaternion))
        super().close()

    def _send_pose(self, target: Target) -> None:
        """On stock PX4 these two fight over which loops run, and the vehicle falls."""
        if firmware_complaint("reference", self.session.parameters.values) is None:
            send_position(self.session, target, self.now)
            send_attitude(self.session, target, self.now)
            self._last = target

    def _switch_l1(self, reference: Record) -> None:
        intent = reference["intent"]
        force_off, moment_off = intent["adaptation_off"]
        height = reference["position"][2] - self.airframe.leg_length_m
        airborne = self.support == 1 and height > _AIRBORNE_M
        for name, wanted in (
            (L1_FORCE, airborne and intent["mode"] == Mode.FREE and not force_off),
            (L1_MOMENT, airborne and not moment_off),
            (L1_ACTIVE, airborne),
        ):
            self.session.parameters.keep_at(name, int(wanted), self.now)
