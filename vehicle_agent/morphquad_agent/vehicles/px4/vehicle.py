"""What the three modes share: arming, disarming, and noticing that a flight is no longer ours."""

import math
import time
from abc import abstractmethod
from collections.abc import Callable, Iterator
from enum import Enum, auto

from pymavlink.dialects.v20 import common as mavlink

from morphquad_agent.airframe import Airframe
from morphquad_agent.estimation.jump_limits import absorbed
from morphquad_agent.flight.checklist import require_ready
from morphquad_agent.flight.preparation import PreparedMission
from morphquad_agent.flight.vehicle import Fault, Vehicle
from morphquad_agent.protocol.commands import Refused
from morphquad_agent.protocol.events import Level, Notice
from morphquad_agent.protocol.telemetry import ChecklistItem
from morphquad_agent.signals import ActuatorCommand
from morphquad_agent.trace import indices_of
from morphquad_agent.vehicles.px4.parameters import firmware_complaint
from morphquad_agent.vehicles.px4.preflight import px4_items, vio_items
from morphquad_agent.vehicles.px4.requirement import Values
from morphquad_agent.vehicles.px4.session import OFFBOARD, Session
from morphquad_agent.vehicles.px4.transport import Transport
from morphquad_agent.vehicles.px4.vio import VioFeed
from morphquad_agent.vehicles.px4.wire import Every
from morphquad_agent.vehicles.real.config import VehicleConfig
from morphquad_missions.compiled import Array
from morphquad_missions.reference import Mode, Reference

STALE_S = 0.2

_FORCE = 21196
_ASK_FOR_OFFBOARD = mavlink.MAV_CMD_DO_SET_MODE, mavlink.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED, OFFBOARD
_ALOFT_M = 0.2
_STREAM_FIRST_S = 0.5
_RETRY_S = 0.5
_CONFIRM_S = 5.0
_DISARM_RETRY_S = 0.1
_LAST_TRIES, _LAST_TRY_S = 5, 0.01
# A heartbeat sooner than this may have been sent before an arming command took effect.
_SETTLED_S = 0.3
_NOTABLE_JUMP_M, _NOTABLE_JUMP_RAD = 0.05, math.radians(3)
_MEASURED = indices_of(
    "state.position", "state.quaternion", "state.velocity", "state.angular_velocity"
)


class Role(Enum):
    IDLE = auto()
    """No setpoint is sent."""
    PREPARING = auto()
    """Setpoints for the floor, while OFFBOARD is asked for."""
    ARMING = auto()
    TAKING_OVER = auto()
    """Setpoints for a hover, while a vehicle in the air is asked for OFFBOARD."""
    ENGAGED = auto()
    RELEASING = auto()
    """Setpoints for the floor, until PX4 agrees that it has landed."""
    CUTTING = auto()


class Px4Vehicle(Vehicle):
    """The arming and supervision that all PX4 modes share. A mode overrides `send`."""

    disarms_by_force = True
    """PX4's land detector does not know this airframe, so disarming must be forced."""

    def __init__(
        self,
        config: VehicleConfig,
        airframe: Airframe,
        link: Transport,
        vio: Transport | None,
        clock: Callable[[], float],
    ) -> None:
        super().__init__(config.loop_rate_hz)
        self.session = Session(link, config, self._hear)
        self.config, self.airframe = config, airframe
        self.role = Role.IDLE
        self.now = clock()
        self._clock = clock
        self._vio = VioFeed(vio, self.session) if vio else None
        self._since = self.now
        self._disarming = Every(_DISARM_RETRY_S)
        self._switch_heard = False
        self.floor_known = not config.height_drift_m

    @abstractmethod
    def send(self, command: ActuatorCommand, reference: Reference) -> None:
        """Send this tick's setpoints, if the present `role` calls for any."""

    @property
    def fresh(self) -> bool:
        return self.now - self.session.estimate.heard_at <= STALE_S

    @property
    def streaming(self) -> bool:
        return self.role not in (Role.IDLE, Role.CUTTING)

    def advance(self, command: ActuatorCommand, reference: Reference, mission_time: float) -> None:
        session = self.session
        self.now, self.crash, self.taken_over, self.fault = self._clock(), None, None, None
        session.estimate.absorbing = self.role is Role.ENGAGED and not math.isnan(mission_time)
        # A reset to another program's VIO is that VIO's jump. Any other corrects PX4's own drift.
        on_gps = self.config.mode == "position" and session.parameters.values.get(
            "EKF2_GPS_CTRL", 1
        )
        session.estimate.fading = reference.intent.mode == Mode.FREE and bool(self._vio or on_gps)
        session.poll(self.now, idle=self.role is Role.IDLE)
        if self._vio:
            self._vio.step(self.now)
        self._read_state()
        if self.role is Role.ENGAGED:
            self.supervise(reference)
            self._watch_land_switch()
        elif self.role in (Role.RELEASING, Role.CUTTING):
            self._disarm()
        if self.role is not Role.IDLE:
            session.hurry_heartbeat(self.now)
        self.watched = self.role is Role.IDLE and session.connected and session.armed
        self.can_take_over = self.watched and self._holds_in_the_air()
        self.abandoned = self.can_take_over and self.nobody_steers()
        if self.can_take_over:
            self._watch_land_switch()
        if self.crash is None:
            self.send(command, reference)

    def stage(self, prepared: PreparedMission) -> None:
        """Nothing needs to be made ready."""

    def checklist(self) -> list[ChecklistItem]:
        session, values = self.session, self.session.parameters.values
        items = [
            *px4_items(session, self.config, self.fresh),
            *vio_items(self._vio, session, self.config, self.now),
        ]
        if session.land_switch:
            items.append(session.land_switch.checklist_item(values, self.now))
        if session.parameters.complete and not firmware_complaint(self.config.mode, values):
            items += self.mission_items(values)
        return items

    def mission_items(self, values: Values) -> list[ChecklistItem]:
        """How the staged mission suits these parameters of PX4."""
        return []

    def engage(self) -> Iterator[None]:
        session = self.session
        yield from self._wait(lambda: self.role is Role.IDLE, "the last disarming")
        session.parameters.read_again()
        yield from self._wait(lambda: not session.parameters.busy, "its parameters")
        require_ready(self.checklist())
        self._become(Role.PREPARING)
        yield from self._wait(
            lambda: self.now - self._since > _STREAM_FIRST_S and not session.parameters.busy,
            "a change of parameters",
        )
        # The first acknowledgement is always "accepted", so only the heartbeat is believed.
        asked_at, session.text.last_complaint = self.now, ""
        yield from self._wait(
            lambda: session.offboard and session.heartbeat_at > asked_at,
            "OFFBOARD",
            _ASK_FOR_OFFBOARD,
        )
        require_ready(self.checklist())
        self._become(Role.ARMING)
        arm = (mavlink.MAV_CMD_COMPONENT_ARM_DISARM, 1)
        yield from self._wait(lambda: session.armed or not session.offboard, "arming", arm)
        if not session.offboard:
            raise Refused(f"Cannot arm: PX4 left OFFBOARD for {session.mode_name}.")
        self._become(Role.ENGAGED)

    def take_over(self) -> Iterator[None]:
        session, retry, asked_at = self.session, Every(_RETRY_S), self.now
        self._become(Role.TAKING_OVER)
        while not (session.armed and session.offboard and session.heartbeat_at > asked_at):
            if self.now - asked_at > _STREAM_FIRST_S and retry.due(self.now):
                session.wire.command(*_ASK_FOR_OFFBOARD)
            yield
        self._become(Role.ENGAGED)

    def give_up_control(self) -> None:
        self._become(Role.IDLE)

    def may_be_taken_over(self) -> bool:
        """Whether taking over a watched flight is possible, and takes it from no pilot."""
        return False

    def nobody_steers(self) -> bool:
        """Whether PX4 has left OFFBOARD because whatever steered it has stopped."""
        return self.session.failsafe or self.session.found_armed

    def release(self) -> Iterator[None]:
        if self.role is Role.PREPARING:
            self._become(Role.IDLE)
        elif self.role is Role.ENGAGED and not self.disarms_by_force:
            self._become(Role.RELEASING)
        elif self.streaming:
            self.cut()
        while self.role is not Role.IDLE:
            yield

    def cut(self) -> None:
        self.now, self.watched = self._clock(), False
        self._become(Role.CUTTING)
        self.session.wire.command(mavlink.MAV_CMD_COMPONENT_ARM_DISARM, 0, _FORCE)

    def blank_absent(self, row: Array) -> None:
        if not self.fresh:
            row[_MEASURED] = math.nan

    def close(self) -> None:
        """The motors are cut unless PX4 has a vehicle to keep in the air."""
        if self.role is Role.PREPARING or (self.controls_itself and self.support > 0):
            self._become(Role.IDLE)
        elif self.streaming:
            self.cut()
        for _ in range(_LAST_TRIES):
            if self.role is Role.CUTTING:
                time.sleep(_LAST_TRY_S)
                self.cut()
        if self._vio:
            self._vio.close()
        self.session.wire.transport.close()

    def supervise(self, reference: Reference) -> None:
        """While engaged: set `crash`, `taken_over` or `fault` if the flight cannot go on."""
        session = self.session
        if session.killed:
            self.crash = "PX4's kill switch or flight termination stopped the motors"
        elif not session.armed:
            if not self.may_have_landed(reference):
                self.crash = "PX4 disarmed the vehicle"
        elif not session.offboard:
            self.left_offboard()
        elif not self.fresh:
            self.lost_estimate()
        elif session.has_position is False:
            self.fault = Fault("no_position", "PX4 lost its position", blind=True)
        elif session.estimate.lost:
            self.fault = Fault("estimate_jumped", "PX4's estimate jumped too far", blind=True)

    def may_have_landed(self, reference: Reference) -> bool:
        """PX4 disarms by itself soon after a landing, and that is no crash."""
        flying = not math.isnan(reference.position[0])
        return flying and bool(reference.intent.mode == Mode.GROUND)

    def left_offboard(self) -> None:
        self.taken_over = f"{self.who_left_offboard()}; the agent no longer flies the vehicle"
        self._become(Role.IDLE)

    def lost_estimate(self) -> None:
        self.fault = Fault("no_estimate", "PX4's estimate stopped coming")

    def who_left_offboard(self) -> str:
        who = "a failsafe of PX4" if self.session.failsafe else "the RC pilot or another station"
        return f"{who} took over, in {self.session.mode_name}"

    def tell(self, level: Level, code: str, message: str) -> None:
        self.notices.append(Notice(level, code, message, None))

    def _holds_in_the_air(self) -> bool:
        session = self.session
        return (
            not (session.offboard or session.killed or session.has_position is False)
            and self.fresh
            and self.state.position[2] > self.airframe.leg_length_m + _ALOFT_M
            and session.parameters.complete
            and firmware_complaint(self.config.mode, session.parameters.values) is None
            and self.may_be_taken_over()
        )

    def _hear(self, notice: Notice) -> None:
        # PX4 says so each time that it is asked, until it has felt the floor.
        if not (self.role is Role.RELEASING and "Disarming denied" in notice.message):
            self.notices.append(notice)

    def _watch_land_switch(self) -> None:
        if (switch := self.session.land_switch) is None:
            return
        if switch.thrown(self.now):
            words = "the pilot's switch was set to land"
            self.fault = self.fault or Fault("land_switch", words, ordered=True)
        if self._switch_heard and not switch.heard(self.now):
            self.tell("warning", "rc_lost", "RC is lost, so the landing switch does nothing.")
        self._switch_heard = switch.heard(self.now)

    def _become(self, role: Role) -> None:
        self.role, self._since = role, self.now
        if not self.streaming:
            self.session.parameters.stop_writing()

    def _wait(
        self, done: Callable[[], bool], what: str, command: tuple[int, ...] = ()
    ) -> Iterator[None]:
        deadline, retry = self.now + _CONFIRM_S, Every(_RETRY_S)
        while not done():
            if self.now > deadline:
                said = self.session.text.last_complaint
                words = f"Cannot arm: PX4 did not confirm {what}."
                raise Refused(f"{words} It said: {said}" if said and command else words)
            if command and retry.due(self.now):
                self.session.wire.command(*command)
            yield

    def _disarm(self) -> None:
        session, forced = self.session, self.role is Role.CUTTING
        if not session.armed and session.heartbeat_at > self._since + _SETTLED_S:
            self._become(Role.IDLE)
        elif not forced and session.armed and not session.offboard:
            self.left_offboard()
        elif self.now - self._since > _CONFIRM_S * (1 if forced else 3):
            # Stop repeating it: it could disarm a vehicle that someone has since launched.
            self._become(Role.IDLE)
            if session.armed:
                words = "PX4 did not confirm the disarming. The motors may be live: stay clear."
                self.tell("critical", "not_disarmed", words)
        elif self._disarming.due(self.now):
            session.wire.command(mavlink.MAV_CMD_COMPONENT_ARM_DISARM, 0, _FORCE if forced else 0)

    def _read_state(self) -> None:
        session, state, estimate = self.session, self.state, self.session.estimate
        if self.role is Role.IDLE and session.connected and not session.armed:
            self.floor_known = True
            estimate.stand_at_height(self.airframe.leg_length_m, self.config.height_drift_m)
        if self.fresh and (motion := estimate.motion):
            state.position, state.quaternion = motion.position, motion.quaternion
            state.velocity, state.angular_velocity = motion.velocity, motion.angular_velocity
        elif not self.streaming:
            state.position = state.quaternion = state.velocity = state.angular_velocity = math.nan
        state.battery = session.battery
        state.vio_age = self._vio.age_s(self.now) if self._vio else session.unaided_s(self.now)
        if self._vio:
            remover = self._vio.remover
            if self.role is Role.IDLE and not session.armed:
                remover.reset()
            remover.follow(self.now, estimate.raw if estimate.absorbing and self.fresh else None)
            while remover.jumps:
                self.incidents.append(absorbed(remover.jumps.pop(0)))
            if remover.distrust:
                self.fault = Fault("vio_jumped", remover.distrust)
        while estimate.jumps:
            metres, radians = estimate.jumps.pop()
            if metres > _NOTABLE_JUMP_M or radians > _NOTABLE_JUMP_RAD:
                size = f"{metres * 100:.0f} cm and {math.degrees(radians):.0f}°"
                self.tell("warning", "estimator_reset", f"PX4's estimate jumped by {size}.")
