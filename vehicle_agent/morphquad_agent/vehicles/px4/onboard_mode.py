"""Onboard mode: our controller, with throttles through stock PX4 and gimbals on the servo bus.

PX4 keeps the last throttles for ever and cannot land this airframe. Its OFFBOARD timeout is the
dead-man, so the setpoint that feeds it goes out only together with fresh throttles.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np
from pymavlink.dialects.v20 import common as mavlink

from morphquad_agent.airframe import Airframe
from morphquad_agent.flight.checklist import item
from morphquad_agent.flight.vehicle import Fault
from morphquad_agent.protocol.commands import Refused
from morphquad_agent.protocol.telemetry import CableWinding, ChecklistItem
from morphquad_agent.signals import ActuatorCommand
from morphquad_agent.vehicles.px4.setpoints import boot_ms
from morphquad_agent.vehicles.px4.transport import Transport
from morphquad_agent.vehicles.px4.vehicle import Px4Vehicle, Role
from morphquad_agent.vehicles.real.config import MAX_RATE_HZ, VehicleConfig
from morphquad_agent.vehicles.servos.bus import ServoBus
from morphquad_agent.vehicles.servos.config import ServoError
from morphquad_missions.reference import Reference
from morphquad_missions.rotations import angle_between

_STOPPED = (-1.0,) * 4
# With no thrust in the dead-man, PX4's land detector would disarm a hovering vehicle.
_DEAD_MAN_THRUST = 0.5
_SHORTEST_PERIOD_S = 1 / MAX_RATE_HZ
# Stored throttles return at the next arming, whoever arms, so a stop is repeated against loss.
_STOP_REPEATS = 10
_LEAST_THRUST_N = 1e-6
_OUT_OF_CONTROL_M, _OUT_OF_CONTROL_RAD = 1.0, math.radians(60)


class OnboardVehicle(Px4Vehicle):
    """A vehicle that our controller flies. PX4 gives the estimate and drives the rotors."""

    def __init__(
        self,
        config: VehicleConfig,
        airframe: Airframe,
        link: Transport,
        vio: Transport | None,
        clock: Callable[[], float],
        servos: ServoBus,
    ) -> None:
        super().__init__(config, airframe, link, vio, clock)
        self.servos = servos
        self._send_at = -math.inf
        self._stops_left = _STOP_REPEATS

    def advance(self, command: ActuatorCommand, reference: Reference, mission_time: float) -> None:
        alpha, beta, _ = self.servos.read()
        self.gimbal_fault = self.servos.fault
        # In flight the controller needs an angle, and the last one is the best there is.
        if self.role is not Role.ENGAGED or np.isfinite([alpha, beta]).all():
            self.state.alpha, self.state.beta = alpha, beta
        self.truth.thrust = math.nan
        super().advance(command, reference, mission_time)

    def checklist(self) -> list[ChecklistItem]:
        return [*super().checklist(), self._curve_item(), *self.servos.checklist()]

    def winding(self) -> CableWinding | None:
        count = self.servos.winding()
        return CableWinding.model_validate(count, from_attributes=True) if count else None

    def confirm_winding(
        self, count_id: str, angles_deg: Sequence[float], added_turns: Sequence[int]
    ) -> None:
        try:
            self.servos.confirm_seen(count_id, angles_deg, added_turns)
        except ServoError as error:
            raise Refused(str(error)) from None

    def send(self, command: ActuatorCommand, reference: Reference) -> None:
        session = self.session
        self.servos.command(command.alpha, command.beta)
        if self.role is Role.IDLE and (self.watched or not session.connected):
            self._stops_left = _STOP_REPEATS
            return
        live = self.role is Role.ENGAGED and self.support > 0
        self.truth.thrust = command.thrust if live else 0.0
        if (self.role is Role.IDLE and not self._stops_left) or not self._may_send():
            return
        self._stops_left = self._stops_left - 1 if self.role is Role.IDLE else _STOP_REPEATS
        self._send_outputs(self._outputs(command) if live else _STOPPED)
        if self.streaming:
            session.wire.mav.set_attitude_target_send(
                boot_ms(self.now),
                *session.wire.target,
                mavlink.ATTITUDE_TARGET_TYPEMASK_ATTITUDE_IGNORE,
                (1.0, 0.0, 0.0, 0.0),
                0.0,
                0.0,
                0.0,
                _DEAD_MAN_THRUST,
            )

    def cut(self) -> None:
        self._send_outputs(_STOPPED)
        super().cut()

    def close(self) -> None:
        try:
            super().close()
        finally:
            self.servos.stop()

    def supervise(self, reference: Reference) -> None:
        super().supervise(reference)
        if self.crash is not None or self.gimbal_fault is None:
            return
        # The other servos may bring it down, which is better than a fall, while they can.
        fault, state = f"a servo failed ({self.gimbal_fault.rstrip('.')})", self.state
        if math.isnan(reference.position[0]):
            self.crash = fault
        elif self.support > 0 and (
            math.dist(state.position, reference.position) > _OUT_OF_CONTROL_M
            or angle_between(state.quaternion, reference.quaternion) > _OUT_OF_CONTROL_RAD
        ):
            self.crash = f"{fault} and control was lost, so the motors were cut"
        else:
            self.fault = self.fault or Fault("servo_fault", fault)

    def left_offboard(self) -> None:
        self.crash = (
            f"{self.who_left_offboard()}. Outside OFFBOARD the throttles would stay as they were, "
            "so the motors were cut"
        )

    def lost_estimate(self) -> None:
        self.crash = "PX4's estimate stopped coming, so the motors were cut"

    def _outputs(self, command: ActuatorCommand) -> Sequence[float]:
        """From −1 to 1: PX4 takes 0 for half throttle, and NaN for "as before"."""
        curve = self.config.thrust_curve
        assert curve is not None
        if not command.is_finite():
            self.crash = "the controller gave no usable command, so the motors were cut"
            return _STOPPED
        # A rotor that stopped in the air would be slow to start again.
        return [2 * curve.throttle(max(n, _LEAST_THRUST_N)) - 1 for n in command.thrust.tolist()]

    def _may_send(self) -> bool:
        """A burst overflows PX4's command queue, which can then lose a disarming."""
        if self.now < self._send_at - _SHORTEST_PERIOD_S * 0.75:
            return False
        self._send_at = max(self._send_at, self.now - _SHORTEST_PERIOD_S / 4) + _SHORTEST_PERIOD_S
        return True

    def _send_outputs(self, outputs: Sequence[float]) -> None:
        """Never retried: it is always acknowledged, and the next one replaces it."""
        self.session.wire.command(mavlink.MAV_CMD_DO_SET_ACTUATOR, *outputs, rest=math.nan)

    def _curve_item(self) -> ChecklistItem:
        if (curve := self.config.thrust_curve) is None:
            missing = "Onboard mode needs your own thrust curve. Run `morphquad fit-thrust`."
            return item("Thrust curve", False, "", missing)
        most, assumed = curve.max_thrust_n, self.airframe.max_thrust_n
        short = (
            f"The thrust curve ends at {most:.1f} N, but the airframe's max_thrust_n is "
            f"{assumed:g}. Lower that, so that missions are checked against the real limit."
        )
        return item("Thrust curve", curve.reaches(assumed), f"Up to {most:.1f} N a rotor.", short)
