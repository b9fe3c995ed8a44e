"""PX4 as its MAVLink peer sees it, with the habits that can drop an aircraft.

It shares no frame conversion with the driver, so that a mistake there cannot cancel out.
"""

import math
import random
import socket
import struct
from collections import Counter

from pymavlink.dialects.v20 import common as mavlink

from morphquad_missions.quaternions import multiply

LOOPBACK = "127.0.0.1"
OFFBOARD, POSITION_CONTROL, HOLD = 0x60000, 0x30000, 0x3040000
FORCE = 21196
# PX4's own values, most of which are unfit for onboard mode.
DEFAULTS = {
    "COM_OBL_RC_ACT": 0, "COM_OF_LOSS_T": 1.0, "COM_PREARM_MODE": 0, "NAV_RCL_ACT": 2,
    "COM_RCL_EXCEPT": 0, "COM_LOW_BAT_ACT": 0, "NAV_DLL_ACT": 0, "GF_ACTION": 2,
    "FD_FAIL_R": 60, "FD_FAIL_P": 60, "EKF2_PREDICT_US": 10000, "EKF2_EV_CTRL": 0,
    "EKF2_HGT_REF": 1, "EKF2_GPS_CTRL": 7, "EKF2_MAG_TYPE": 0, "EKF2_EV_DELAY": 0.0,
    "SYS_HAS_MAG": 1, "SYS_HAS_GPS": 1, "COM_DISARM_LAND": 2.0, "COM_DISARM_PRFLT": 10.0,
    "COM_RC_OVERRIDE": 1, "COM_RC_IN_MODE": 3, "COM_FAIL_ACT_T": 5.0,
    **{f"PWM_MAIN_FUNC{pin}": 100 + pin if pin <= 4 else 0 for pin in range(1, 17)},
    **{f"PWM_AUX_FUNC{pin}": 0 for pin in range(1, 9)},
    "LNDMC_Z_VEL_MAX": 0.25, "COM_FLTT_LOW_ACT": 0, "COM_WIND_MAX_ACT": 0, "COM_IMB_PROP_ACT": 0,
    "COM_ACT_FAIL_ACT": 0, "COM_FLT_TIME_MAX": -1, "RC_MAP_KILL_SW": 0,
}  # fmt: skip
AUTHORS = {"L1AD_ACTIVE": 0, "L1AD_FORCE_EN": 0, "L1AD_MOMENT_EN": 0}
# A real board has these, and SITL does not. Its first four pins have been motors.
BOARD = {
    "PWM_MAIN_TIM0": 400, "PWM_MAIN_TIM1": 400, "PWM_MAIN_REV": 0, "DSHOT_MIN": 0.055,
    **{f"PWM_MAIN_MIN{pin}": 1100 if pin <= 4 else 1000 for pin in range(1, 17)},
    **{f"PWM_MAIN_MAX{pin}": 1900 if pin <= 4 else 2000 for pin in range(1, 17)},
    **{f"PWM_MAIN_DIS{pin}": 1000 for pin in range(1, 17)},
    **{f"PWM_MAIN_FAIL{pin}": -1 for pin in range(1, 17)},
}  # fmt: skip
STREAMS_HZ = {
    "HEARTBEAT": 1, "SYS_STATUS": 5, "BATTERY_STATUS": 0.5, "ESTIMATOR_STATUS": 1, "TIMESYNC": 10,
    "EXTENDED_SYS_STATE": 5, "ODOMETRY": 30, "ATTITUDE_QUATERNION": 50, "LOCAL_POSITION_NED": 30,
    "RC_CHANNELS": 20, "HIGHRES_IMU": 50, "ATTITUDE": 100, "GLOBAL_POSITION_INT": 50,
}  # fmt: skip
NAMES = {number: kind.msgname for number, kind in mavlink.mavlink_map.items()}
BYTES = {kind.msgname: kind.unpacker.size + 12 for kind in mavlink.mavlink_map.values()}
# The slow streams that are not emulated.
OTHER_BYTES_S = 9000
VALID_WITHOUT_VIO_S, AIDED_WITHOUT_VIO_S = 5.0, 0.4
# Vision attitudes in a row, while upside down, after which the heading flips.
FLIPS_AFTER = 15

_EAST_TO_NORTH, _UP_TO_DOWN = (0.0, math.sqrt(0.5), math.sqrt(0.5), 0.0), (0.0, 1.0, 0.0, 0.0)


# Each of these three is its own inverse.
def swap_world(vector):
    return vector[1], vector[0], -vector[2]


def swap_body(vector):
    return vector[0], -vector[1], -vector[2]


def swap_attitude(quaternion):
    return multiply(multiply(_EAST_TO_NORTH, tuple(quaternion)), _UP_TO_DOWN)


class EmulatedPx4:
    """Call `receive`, `update` and `stream` on each step. `firmware` is stock or authors.

    With a `baud`, a serial port lies behind the socket, and all streams slow down to fit it.
    """

    def __init__(
        self, agent_port, firmware="stock", parameters=(), lost=0.0, repeated=0.0, baud=None
    ):
        self.firmware, self.baud = firmware, baud
        self.channels = None
        """The RC receiver's pulses."""
        self.parameters = DEFAULTS | (AUTHORS if firmware == "authors" else {}) | dict(parameters)
        self.lost, self.repeated = lost, repeated
        self.socket = socket.socket(type=socket.SOCK_DGRAM)
        self.socket.bind((LOOPBACK, 0))
        self.socket.setblocking(False)
        self.heard, self.mangled = Counter(), Counter()
        self.mistakes = set()
        """What the peer did that would have harmed a real vehicle."""
        self.parameter_writes = []
        self.now = 0.0
        self._agent = (LOOPBACK, agent_port)
        self._random = random.Random(0)
        self._codec = mavlink.MAVLink(self, 1, 1)
        self._codec.robust_parsing = True
        self.reboot(silent_s=0.0)

    def reboot(self, silent_s=2.0):
        self.booted_at = self.now + silent_s
        self.armed = self.killed = False
        self.mode = HOLD
        self.actuators = [math.nan] * 4
        self.position_target = self.attitude_target = self.vision = None
        self.setpoint_at = self.vision_at = self._thrusting_at = -math.inf
        self.resets, self.offset, self._flipped, self._inverted_poses = 0, (0, 0, 0), False, 0
        self._rates, self._due = dict(STREAMS_HZ), {}
        self._aloft = self._upside_down = self.poisoned = False
        self._armed_at, self._clocks = 0.0, {}

    def take_over(self):
        self.mode = POSITION_CONTROL
        self.say("Pilot took over using sticks")

    def jump(self, east_north_up):
        self.offset, self.resets = east_north_up, self.resets + 1

    def say(self, text, severity=mavlink.MAV_SEVERITY_WARNING):
        self._codec.statustext_send(severity, text.encode())

    @property
    def throttles(self):
        """From 0 to 1. The last values hold, through disarming and the kill switch too."""
        live = (self.armed or self.parameters["COM_PREARM_MODE"] == 2) and not self.killed
        return [self._throttle(pin, live) for pin in (1, 2, 3, 4)]

    def _throttle(self, pin, live):
        """As an ESC that runs from 1000 to 2000 µs takes the pin's signal."""
        given, share = self.parameters.get, math.nan
        function, protocol = given(f"PWM_MAIN_FUNC{pin}"), given("PWM_MAIN_TIM0", 400)
        if live and 301 <= function <= 304:
            share = (self.actuators[function - 301] + 1) / 2
        elif live and 101 <= function <= 104 and self.attitude_target:
            share = self.attitude_target.thrust
        if given("PWM_MAIN_REV", 0) >> pin - 1 & 1:
            share = 1 - share
        low, high, disarmed = (
            (given(f"PWM_MAIN_{name}{pin}", usual) - 1000) / 1000
            for name, usual in (("MIN", 1000), ("MAX", 2000), ("DIS", 1000))
        )
        if protocol == -1 and function > 300:
            return 0.0
        if protocol < -1:
            low, high, disarmed = given("DSHOT_MIN"), 1.0, 0.0
        return max(0.0, disarmed if math.isnan(share) else low + share * (high - low))

    def write(self, packet):
        for _ in range(self._copies()):
            self.socket.sendto(packet, self._agent)

    def _copies(self):
        chance = self._random.random()
        copies = 0 if chance < self.lost else 2 if chance < self.lost + self.repeated else 1
        self.mangled[("lost", "passed", "repeated")[copies]] += 1
        return copies

    def receive(self):
        """Whether a setpoint was sent, even one that was then lost."""
        steered = False
        while True:
            try:
                packet = self.socket.recv(65536)
            except BlockingIOError:
                return steered
            for message in self._codec.parse_buffer(packet) or ():
                kind = message.get_type()
                self.heard[kind] += 1
                steered |= kind in ("SET_ATTITUDE_TARGET", "SET_POSITION_TARGET_LOCAL_NED")
                if self.now >= self.booted_at and (handle := getattr(self, f"_on_{kind}", None)):
                    for _ in range(self._copies()):
                        handle(message)

    def update(self, now, state):
        self.now, self._state = now, state
        _, x, y, _ = state.quaternion.tolist()
        self._upside_down = 1 - 2 * (x * x + y * y) < math.cos(math.radians(150))
        if not self.armed:
            return
        if self.mode == OFFBOARD and now - self.setpoint_at > self.parameters["COM_OF_LOSS_T"]:
            self.say("Failsafe: no offboard signal", mavlink.MAV_SEVERITY_CRITICAL)
            self.mode, self.armed = HOLD, self.parameters["COM_OBL_RC_ACT"] != 7
        # The land detector goes by the thrust that is asked for, not by the height.
        target = self.attitude_target
        by_rates = target is not None and self.position_target is None
        flying = target.thrust > 0.3 if by_rates else state.position[2] > 0.25
        if self.firmware == "authors":
            # It asks for no thrust, so only motion tells. On the floor more of it is needed.
            least = self.parameters["LNDMC_Z_VEL_MAX"] * (1 if self._in_air else 2.5)
            flying = abs(state.velocity[2]) >= least
        if flying:
            self._aloft, self._thrusting_at = True, now
        elif not self._aloft and now - self._armed_at > 1 + self.parameters["COM_DISARM_PRFLT"] > 1:
            self.say("Disarmed by auto preflight disarming", mavlink.MAV_SEVERITY_INFO)
            self.armed = False
        elif self._aloft and now - self._thrusting_at > 1 + self.parameters["COM_DISARM_LAND"] > 1:
            self.say("Disarmed by landing", mavlink.MAV_SEVERITY_INFO)
            self.armed = False

    def stream(self):
        if self.now < self.booted_at:
            return
        wanted = OTHER_BYTES_S + sum(BYTES[name] * hertz for name, hertz in self._rates.items())
        slowed = min(1.0, self.baud / 20 / wanted) if self.baud else 1.0
        for name, hertz in self._rates.items():
            if hertz and self.now >= (due := self._due.get(name, 0.0)) - 1e-6:
                self._due[name] = max(due + 1 / hertz / slowed, self.now)
                self._send(name)

    def _send(self, name):
        codec, state, micros = self._codec, self._state, int((self.now - self.booted_at) * 1e6)
        valid = self.now - self.vision_at < VALID_WITHOUT_VIO_S
        if name in ("ODOMETRY", "ATTITUDE_QUATERNION", "LOCAL_POSITION_NED"):
            position = swap_world((state.position + self.offset).tolist())
            velocity = swap_world(state.velocity.tolist())
            attitude = swap_attitude(state.quaternion.tolist())
            attitude = multiply((0.0, 0.0, 0.0, 1.0), attitude) if self._flipped else attitude
            rates = swap_body(state.angular_velocity.tolist())
        match name:
            case "HEARTBEAT":
                flags = mavlink.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED | 128 * self.armed
                status = mavlink.MAV_STATE_ACTIVE if self.armed else mavlink.MAV_STATE_STANDBY
                status = mavlink.MAV_STATE_FLIGHT_TERMINATION if self.killed else status
                kind = mavlink.MAV_TYPE_QUADROTOR, mavlink.MAV_AUTOPILOT_PX4
                codec.heartbeat_send(*kind, flags, self.mode, status)
            case "ODOMETRY":
                ned, spread = mavlink.MAV_FRAME_LOCAL_NED, [1e-4] * 21
                codec.odometry_send(
                    *(micros, ned, ned, *position, attitude, *velocity, *rates, spread, spread),
                    *(self.resets % 256, mavlink.MAV_ESTIMATOR_TYPE_AUTOPILOT),
                )
            case "ATTITUDE_QUATERNION":
                codec.attitude_quaternion_send(micros // 1000, *attitude, *rates)
            case "LOCAL_POSITION_NED":
                codec.local_position_ned_send(micros // 1000, *position, *velocity)
            case "SYS_STATUS":
                health = mavlink.MAV_SYS_STATUS_PREARM_CHECK
                charge = round(100 * state.battery)
                codec.sys_status_send(0, 0, health * valid, 300, 16000, -1, charge, *[0] * 6)
            case "BATTERY_STATUS":
                cells, charge = [4000] * 4 + [65535] * 6, round(100 * state.battery)
                codec.battery_status_send(0, 1, 1, 32767, cells, -1, -1, -1, charge)
            case "ESTIMATOR_STATUS":
                aided = 0x100 * (self.now - self.vision_at < AIDED_WITHOUT_VIO_S)
                codec.estimator_status_send(micros, aided | (0x2F if valid else 0x25), *[0.1] * 8)
            case "RC_CHANNELS" if self.channels:
                pulses = [*self.channels, *[65535] * 18][:18]
                codec.rc_channels_send(micros // 1000, len(self.channels), *pulses, 100)
            case "EXTENDED_SYS_STATE":
                codec.extended_sys_state_send(0, 2 if self._in_air else 1)
            case "TIMESYNC":
                codec.timesync_send(0, 1000 * micros)

    @property
    def _in_air(self):
        return self.armed and self.now - self._thrusting_at < 1.0

    def _on_TIMESYNC(self, message):
        if message.tc1 == 0:
            self._codec.timesync_send(int((self.now - self.booted_at) * 1e9), message.ts1)
            return
        self._clocks[message.get_srcComponent()] = message.tc1 / 1e9 - self.now
        if max(self._clocks.values()) - min(self._clocks.values()) > 100:
            self.mistakes.add("TIMESYNC was answered from two clocks")
            self.poisoned = True

    def _on_PARAM_REQUEST_READ(self, message):
        # A name that the firmware lacks gets no answer.
        if (value := self.parameters.get(message.param_id)) is not None:
            kind = mavlink.MAV_PARAM_TYPE_REAL32
            if isinstance(value, int):
                [value] = struct.unpack("<f", struct.pack("<i", value))
                kind = mavlink.MAV_PARAM_TYPE_INT32
            index = list(self.parameters).index(message.param_id)
            name = message.param_id.encode()
            self._codec.param_value_send(name, value, kind, len(self.parameters), index)

    def _on_PARAM_SET(self, message):
        name, value = message.param_id, message.param_value
        whole = message.param_type == mavlink.MAV_PARAM_TYPE_INT32
        if name in self.parameters and whole == isinstance(self.parameters[name], int):
            value = struct.unpack("<i", struct.pack("<f", value))[0] if whole else value
            self.parameters[name] = value
            self.parameter_writes.append((name, value))
            self._on_PARAM_REQUEST_READ(message)

    def _on_SET_ATTITUDE_TARGET(self, message):
        self.setpoint_at = self.now
        if self.mode == OFFBOARD:
            self.attitude_target = message
        self._check_pair()

    def _on_SET_POSITION_TARGET_LOCAL_NED(self, message):
        self.setpoint_at = self.now
        if self.mode == OFFBOARD:
            self.position_target = message
        self._check_pair()

    def _check_pair(self):
        if self.firmware == "stock" and self.attitude_target and self.position_target:
            self.mistakes.add("a full pose was sent to stock PX4")

    def _on_ODOMETRY(self, message):
        frames = message.frame_id, message.child_frame_id
        sources = mavlink.MAV_ESTIMATOR_TYPE_VISION, mavlink.MAV_ESTIMATOR_TYPE_VIO
        if (
            frames != (mavlink.MAV_FRAME_LOCAL_NED, mavlink.MAV_FRAME_BODY_FRD)
            or message.estimator_type not in sources
            or abs(math.hypot(*message.q) - 1) > 1e-5
        ):
            self.mistakes.add("a vision pose was malformed")
            return
        if self.poisoned:
            return
        has_attitude = not math.isnan(message.q[0])
        if has_attitude and self.vision and math.isnan(self.vision.q[0]):
            self.resets += 1
        self._inverted_poses = self._inverted_poses + 1 if has_attitude and self._upside_down else 0
        if self._inverted_poses == FLIPS_AFTER:
            self.mistakes.add("the vision attitude was fused upside down")
            self._flipped, self.resets = not self._flipped, self.resets + 1
        self.vision, self.vision_at = message, self.now

    def _on_COMMAND_LONG(self, message):
        def answer(result):
            peer = message.get_srcSystem(), message.get_srcComponent()
            self._codec.command_ack_send(message.command, result, 0, 0, *peer)

        done, name = True, NAMES.get(int(message.param1)) if message.param1 >= 0 else None
        steered = self.now - self.setpoint_at < self.parameters["COM_OF_LOSS_T"]
        match message.command:
            case mavlink.MAV_CMD_DO_SET_ACTUATOR:
                for k in range(4 if message.param7 == 0 else 0):
                    if not math.isnan(value := getattr(message, f"param{k + 1}")):
                        self.actuators[k] = min(1.0, max(-1.0, value))
            case mavlink.MAV_CMD_DO_SET_MODE:
                answer(mavlink.MAV_RESULT_ACCEPTED)
                mode = int(message.param2) << 16
                if done := mode != OFFBOARD or steered:
                    self.mode = mode
            case mavlink.MAV_CMD_COMPONENT_ARM_DISARM if message.param1:
                valid = self.now - self.vision_at < VALID_WITHOUT_VIO_S
                done = self.armed or (steered if self.mode == OFFBOARD else valid)
                if done and not self.armed:
                    self.armed, self._aloft, self._armed_at = True, False, self.now
                    if any(self.throttles):
                        self.mistakes.add("it was armed with the throttles up")
            case mavlink.MAV_CMD_COMPONENT_ARM_DISARM:
                if done := message.param2 == FORCE or not self._in_air:
                    self.armed = False
            case mavlink.MAV_CMD_SET_MESSAGE_INTERVAL:
                if done := name in STREAMS_HZ and name != "HEARTBEAT":
                    interval = message.param2
                    self._rates[name] = max(0, 1e6 / interval) if interval else STREAMS_HZ[name]
            case mavlink.MAV_CMD_REQUEST_MESSAGE:
                if done := name in STREAMS_HZ:
                    self._send(name)
            case _:
                return answer(mavlink.MAV_RESULT_UNSUPPORTED)
        answer(mavlink.MAV_RESULT_ACCEPTED if done else mavlink.MAV_RESULT_TEMPORARILY_REJECTED)
