"""What is known of the autopilot, kept up to date by `poll`. It sends no setpoint."""

import math
from collections.abc import Callable

from pymavlink.dialects.v20 import common as mavlink

from morphquad_agent.protocol.events import Level, Notice
from morphquad_agent.vehicles.px4.estimate import Estimate
from morphquad_agent.vehicles.px4.land_switch import PX4_SWITCHES, LandSwitch
from morphquad_agent.vehicles.px4.messages import Message, Px4Heartbeat
from morphquad_agent.vehicles.px4.parameter_table import ParameterTable
from morphquad_agent.vehicles.px4.parameters import names_to_read
from morphquad_agent.vehicles.px4.status_text import StatusText
from morphquad_agent.vehicles.px4.streams import StreamRequests, stream_rates, uses_odometry
from morphquad_agent.vehicles.px4.transport import Transport
from morphquad_agent.vehicles.px4.wire import Every, MavlinkWire
from morphquad_agent.vehicles.real.config import VehicleConfig

OFFBOARD = 6
SILENT_AFTER_S = 2.5
FULL_RATE_SHARE = 0.75

_MODES = {1: "Manual", 2: "Altitude", 3: "Position", 5: "Acro", 6: "OFFBOARD", 7: "Stabilized"}
_AUTO = 4
_AUTO_MODES = {2: "Takeoff", 3: "Hold", 4: "Mission", 5: "Return", 6: "Land"}
_STALE_STATUS_S = 5.0
_HAS_POSITION = mavlink.ESTIMATOR_POS_HORIZ_REL | mavlink.ESTIMATOR_POS_HORIZ_ABS
# EKF2 stops counting a source of position this long after its last sample.
_AIDING_TIMEOUT_S = 0.4
_RIVAL_GONE_S = 3.0


class Session:
    """Times are on the agent's monotonic clock. `notify` hears what the operator should."""

    def __init__(
        self, transport: Transport, config: VehicleConfig, notify: Callable[[Notice], None]
    ) -> None:
        rate_hz, budget, vio = config.loop_rate_hz, transport.budget_bytes_s, bool(config.vio)
        switches = PX4_SWITCHES if config.land_switch else ()
        self.wire = MavlinkWire(transport, config.system_id)
        self.parameters = ParameterTable(
            self.wire, lambda values: (*names_to_read(config.mode, vio, values), *switches)
        )
        self.estimate = Estimate(config.origin_m, uses_odometry(config, budget))
        self.land_switch = LandSwitch(config.land_switch) if config.land_switch else None
        self.text = StatusText()
        self.connected = self.armed = self.failsafe = self.killed = False
        self.found_armed = self._heard = False
        """It has been armed since before this agent started."""
        self.heartbeat_at = -math.inf
        self.estimate_hz = 0.0
        self.battery = math.nan
        self.has_position: bool | None = None
        self.feeds_vio = False
        """Set by whoever passes poses on, since PX4 must follow the clock that stamps them."""
        self._aided_at = math.nan
        self._aided = False
        self._notify, self._rate_hz = notify, rate_hz
        self._streams = StreamRequests(self.wire, stream_rates(config, budget))
        self._mode = 0
        self._battery_at = self._counted_at = -math.inf
        self._counted = 0
        self._second, self._review, self._asking = Every(1.0), Every(3.0), Every(0.1)

    @property
    def offboard(self) -> bool:
        return self._mode >> 16 & 0xFF == OFFBOARD

    @property
    def mode_name(self) -> str:
        main, sub = self._mode >> 16 & 0xFF, self._mode >> 24
        return (_AUTO_MODES.get(sub) if main == _AUTO else _MODES.get(main)) or "another mode"

    def has_rival(self, now: float) -> bool:
        """Whether another program, such as MAVROS, is giving PX4 poses or the time."""
        return now - self.wire.rival_heard_at < _RIVAL_GONE_S

    def unaided_s(self, now: float) -> float:
        """Seconds since PX4 lost VIO and GPS. NaN while it has one, since it reports no age."""
        return math.nan if self._aided else now - self._aided_at + _AIDING_TIMEOUT_S

    def poll(self, now: float, idle: bool) -> None:
        """While the agent is `idle`, what it has learnt is checked again now and then."""
        for message in self.wire.receive(now):
            self._take(message, now)
        if self.estimate.rebooted:
            self.estimate.rebooted = False
            self._notify(Notice("warning", "px4_restarted", "PX4 has restarted.", None))
            self._start_afresh()
        if self._second.due(now):
            self._each_second(now)
        if not self.connected:
            return
        if now - self.heartbeat_at > SILENT_AFTER_S:
            self.connected = False
            level: Level = "critical" if self.armed else "warning"
            self._notify(Notice(level, "px4_silent", "PX4 has fallen silent.", None))
        if self._review.due(now):
            if self.estimate_hz < FULL_RATE_SHARE * self._rate_hz and idle:
                self._streams.ask()
            if idle and not (self.armed or self.parameters.busy):
                self.parameters.read_again()
        self._streams.step(now)
        self.parameters.step(now)

    def hurry_heartbeat(self, now: float) -> None:
        """PX4 sends one a second, too few to follow its arming and its mode, unless it is asked."""
        if self._asking.due(now):
            self.wire.command(mavlink.MAV_CMD_REQUEST_MESSAGE, mavlink.MAVLINK_MSG_ID_HEARTBEAT)

    def _take(self, message: Message, now: float) -> None:
        match message.msgname:
            case "ODOMETRY" | "ATTITUDE_QUATERNION" | "LOCAL_POSITION_NED":
                self.estimate.take(message, now)
            case "COMMAND_ACK" if message.command == mavlink.MAV_CMD_SET_MESSAGE_INTERVAL:
                self._streams.acknowledged(now)
            case "HEARTBEAT" if message.autopilot == mavlink.MAV_AUTOPILOT_PX4:
                self._take_heartbeat(message, now)
            case "TIMESYNC" if message.tc1 == 0 and self.feeds_vio and not self.has_rival(now):
                self.wire.mav.timesync_send(round(now * 1e9), message.ts1)
            case "PARAM_VALUE":
                self.parameters.take(message)
            case "SYS_STATUS":
                self._take_battery(message.battery_remaining, now)
            case "BATTERY_STATUS" if message.id == 0:
                self._take_battery(message.battery_remaining, now)
            case "ESTIMATOR_STATUS":
                self.has_position = bool(message.flags & _HAS_POSITION)
                self._aided = bool(message.flags & mavlink.ESTIMATOR_PRED_POS_HORIZ_REL)
                self._aided_at = now if self._aided else self._aided_at
            case "RC_CHANNELS" if switch := self.land_switch:
                pulse_us = getattr(message, f"chan{switch.config.channel}_raw")
                switch.take(message.chancount, pulse_us, now)
            case "STATUSTEXT":
                for notice in self.text.take(message, now):
                    self._notify(notice)

    def _take_battery(self, percent: int, now: float) -> None:
        if 0 <= percent <= 100:
            self.battery, self._battery_at = percent / 100, now

    def _take_heartbeat(self, message: Px4Heartbeat, now: float) -> None:
        was_armed = self.armed
        self.armed = bool(message.base_mode & mavlink.MAV_MODE_FLAG_SAFETY_ARMED)
        self._mode, self.heartbeat_at = message.custom_mode, now
        self.failsafe = message.system_status == mavlink.MAV_STATE_CRITICAL
        self.killed = message.system_status == mavlink.MAV_STATE_FLIGHT_TERMINATION
        self.found_armed = self.armed and (self.found_armed or not self._heard)
        self._heard = True
        # An autopilot that is still armed after a silence is the one that was verified.
        if not (self.connected or (was_armed and self.armed)):
            self.estimate.forget()
            self._start_afresh()
            self._review.due(now)
        self.connected = True

    def _start_afresh(self) -> None:
        self.parameters.forget()
        self._streams.ask()
        self.has_position, self._aided_at = None, math.nan

    def _each_second(self, now: float) -> None:
        self.wire.mav.heartbeat_send(
            mavlink.MAV_TYPE_ONBOARD_CONTROLLER,
            mavlink.MAV_AUTOPILOT_INVALID,
            0,
            0,
            mavlink.MAV_STATE_ACTIVE,
        )
        self.estimate_hz = (self.estimate.samples - self._counted) / (now - self._counted_at)
        self._counted, self._counted_at = self.estimate.samples, now
        if now - self._battery_at > _STALE_STATUS_S:
            self.battery = math.nan
        for notice in self.text.overdue(now):
            self._notify(notice)
