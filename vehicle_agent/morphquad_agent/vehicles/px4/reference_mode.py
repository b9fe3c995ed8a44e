"""Reference mode: the authors' firmware follows a full pose."""

import math

import numpy as np

from morphquad_agent.airframe import GRAVITY
from morphquad_agent.flight.checklist import item
from morphquad_agent.flight.preparation import PreparedMission
from morphquad_agent.flight.vehicle import Fault
from morphquad_agent.protocol.telemetry import ChecklistItem
from morphquad_agent.signals import ActuatorCommand
from morphquad_agent.vehicles.px4.parameters import (
    FLOWN_GAINS,
    L1_ACTIVE,
    L1_FORCE,
    L1_MOMENT,
    firmware_complaint,
)
from morphquad_agent.vehicles.px4.requirement import Values
from morphquad_agent.vehicles.px4.setpoints import (
    Px4Target,
    send_attitude,
    send_position,
    target_of,
)
from morphquad_agent.vehicles.px4.vehicle import Px4Vehicle, Role
from morphquad_missions.records import Records
from morphquad_missions.reference import Mode, Reference

# The firmware lifts the whole weight as soon as it is armed, so on the floor it is told to
# accelerate downward. Some thrust must remain, or the gimbals would have no direction.
_LIFT_ON_FLOOR = 0.25
# Below this the floor may still carry the vehicle, and L1 would wind up against it.
_AIRBORNE_M = 0.1
_SWITCH_WITHIN_S = 1.0
_MAX_CARRIED_M = 2.0
_SIDEWAYS_GAINS = ("MPC_XY_P", "MPC_XY_VEL_P_ACC")


class ReferenceVehicle(Px4Vehicle):
    """A vehicle on the authors' firmware, which follows the full pose that we send."""

    controls_itself = True
    _last: Px4Target | None = None
    _references: Records[Reference] | None = None

    def stage(self, prepared: PreparedMission) -> None:
        self._references = prepared.plan.references(prepared.preview.times)

    def mission_items(self, values: Values) -> list[ChecklistItem]:
        items = [self._carry_item(values)] if self._references is not None else []
        if weak := [
            name for name, flown in FLOWN_GAINS.items() if values.get(name, flown) < flown / 3
        ]:
            listed = ", ".join(
                f"{name} is {values[name]:g} ({FLOWN_GAINS[name]:g})" for name in weak
            )
            words = f"These are far below the gains that flew in simulation: {listed}."
            items.append(ChecklistItem(name="Gains", grade="warning", detail=words))
        return items

    def may_be_taken_over(self) -> bool:
        """Outside OFFBOARD nobody can steer this firmware, so nobody is overruled."""
        return True

    def left_offboard(self) -> None:
        if self.session.has_position is False or self.state.vio_age > self.limits.vio_lost_s:
            self.crash = (
                f"{self.who_left_offboard()}. With no position and no new target the vehicle "
                "would fly away, so the motors were cut"
            )
        else:
            super().left_offboard()

    def send(self, command: ActuatorCommand, reference: Reference) -> None:
        if not self.streaming:
            return
        if math.isnan(reference.position[0]):
            target = Px4Target(self.state.position.tolist(), self.state.quaternion.tolist())
        else:
            target = target_of(reference)
        # The firmware has no force input.
        acceleration = [0.0] * 3
        if self.support > 0:
            push = reference.push / self.airframe.mass_kg
            acceleration = (reference.acceleration + push).tolist()
        acceleration[2] -= (1 - self.support) * (1 - _LIFT_ON_FLOOR) * GRAVITY
        self._send_pose(target._replace(acceleration=acceleration))
        self._switch_l1(reference)

    def supervise(self, reference: Reference) -> None:
        super().supervise(reference)
        if self.session.parameters.longest_write_s(self.now) > _SWITCH_WITHIN_S:
            words = "the firmware did not confirm a switch of its L1 channels"
            self.fault = self.fault or Fault("l1_switch", words)

    def close(self) -> None:
        # The firmware keeps its last target for ever, velocity and push included.
        if self.role is Role.ENGAGED and self.support > 0 and self._last:
            self._send_pose(Px4Target(self._last.position, self._last.quaternion))
        super().close()

    def _carry_item(self, values: Values) -> ChecklistItem:
        """How far sideways the vehicle would go if the agent died at the mission's worst moment."""
        references = self._references
        assert references is not None
        velocity = references.each.velocity[:, :2]
        if self.config.vio:
            # It flies on until PX4 stops the motors, and keeps that speed as it falls.
            climb, height = references.each.velocity[:, 2], references.each.position[:, 2]
            fall_s = (climb + np.sqrt(climb**2 + 2 * GRAVITY * height.clip(0))) / GRAVITY
            carried = np.hypot(*velocity.T) * (values.get("COM_OF_LOSS_T", 0.0) + fall_s)
            fate, cure = (
                "PX4 would stop the motors, and it would fall",
                "Fly slower or lower there.",
            )
        else:
            # The firmware keeps its last velocity and force, and settles where its spring balances.
            stiffness, damping = (values.get(name, FLOWN_GAINS[name]) for name in _SIDEWAYS_GAINS)
            force = (self.airframe.mass_kg * references.each.acceleration + references.each.push)[
                :, :2
            ]
            carried = np.hypot(*(damping * velocity + force).T) / max(stiffness, 1e-3)
            fate = "it would hover"
            cure = f"Fly slower there, or raise MPC_XY_P from {stiffness:g}; 40 flew in simulation."
        worst = int(carried.argmax())
        words = f"If the agent stopped, {fate} up to {carried[worst]:.1f} m to the side"
        step = int(references[int(worst)].intent.step) + 1
        too_far = f"{words}, in step {step}, and {_MAX_CARRIED_M:g} m is allowed. {cure}"
        return item("Without the agent", carried[worst] <= _MAX_CARRIED_M, f"{words}.", too_far)

    def _send_pose(self, target: Px4Target) -> None:
        """On stock PX4 these two fight over which loops run, and the vehicle falls."""
        if firmware_complaint("reference", self.session.parameters.values) is None:
            send_position(self.session, target, self.now)
            send_attitude(self.session, target, self.now)
            self._last = target

    def _switch_l1(self, reference: Reference) -> None:
        intent = reference.intent
        force_off, moment_off = intent.adaptation_off
        height = reference.position[2] - self.airframe.leg_length_m
        airborne = self.support == 1 and height > _AIRBORNE_M
        for name, wanted in (
            (L1_FORCE, airborne and intent.mode == Mode.FREE and not force_off),
            (L1_MOMENT, airborne and not moment_off),
            (L1_ACTIVE, airborne),
        ):
            self.session.parameters.keep_at(name, int(wanted), self.now)
