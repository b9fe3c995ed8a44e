"""A driver, its autopilot and a scripted PX4, in memory and on a virtual clock.

There is no physics: an armed vehicle is wherever its last position target says.
"""

import json
import struct
from collections import defaultdict

import numpy as np
from pymavlink.dialects.v20 import common as mavlink

from morphquad_agent.flight.autopilot import Autopilot
from morphquad_agent.flight.checklist import item
from morphquad_agent.protocol.commands import Phase
from morphquad_agent.trace import COLUMNS
from morphquad_agent.vehicles.px4.onboard_mode import OnboardVehicle
from morphquad_agent.vehicles.px4.position_mode import PositionVehicle
from morphquad_agent.vehicles.px4.reference_mode import ReferenceVehicle
from morphquad_agent.vehicles.px4.transport import Transport
from morphquad_agent.vehicles.real.config import VehicleConfig
from support.flying import AIRFRAME, mission

OFFBOARD, POSITION, HOLD = 0x60000, 0x30000, 0x3040000
ARM, SET_MODE, SET_ACTUATOR, SET_INTERVAL, REQUEST = 400, 176, 187, 511, 512
FORCE = 21196
POSITION_TARGET, ATTITUDE_TARGET = "SET_POSITION_TARGET_LOCAL_NED", "SET_ATTITUDE_TARGET"
FACING_EAST = (0.5**0.5, 0.0, 0.0, 0.5**0.5)
PARAMETERS = {
    "reference": {
        "L1AD_ACTIVE": 1, "L1AD_FORCE_EN": 1, "L1AD_MOMENT_EN": 0, "LNDMC_Z_VEL_MAX": 0.0,
        "COM_DISARM_LAND": -1.0, "COM_DISARM_PRFLT": -1.0, "COM_RCL_EXCEPT": 4,
        "COM_LOW_BAT_ACT": 0, "NAV_DLL_ACT": 0, "GF_ACTION": 0, "FD_FAIL_R": 0, "FD_FAIL_P": 0,
        "COM_OBL_RC_ACT": 0, "NAV_RCL_ACT": 2,
    },
    "position": {"COM_OBL_RC_ACT": 0},
    "onboard": {
        "COM_OBL_RC_ACT": 7, "COM_OF_LOSS_T": 0.2, "COM_PREARM_MODE": 0, "NAV_RCL_ACT": 2,
        "COM_RCL_EXCEPT": 4, "COM_LOW_BAT_ACT": 0, "NAV_DLL_ACT": 0, "GF_ACTION": 0,
        "FD_FAIL_R": 0, "FD_FAIL_P": 0,
        **{f"PWM_MAIN_FUNC{pin}": 300 + pin for pin in (1, 2, 3, 4)},
    },
}  # fmt: skip
DEAD_MAN = {"COM_OBL_RC_ACT": 7, "COM_OF_LOSS_T": 0.4}
# Thrust is 40·u newtons.
CURVE = {"coefficients_n": [0, 40, 0], "min_throttle": 0.05, "max_throttle": 1}
HOVER = ({"takeoff": {"height": 1}}, {"hold": {"duration": 30}}, {"land": {}})


class Pipe(Transport):
    def __init__(self, deliver=None):
        self.waiting, self._deliver = [], deliver

    def receive(self, now):
        waiting, self.waiting = self.waiting, []
        return iter(waiting)

    def write(self, packet):
        self._deliver(packet)

    def close(self):
        self.closed = True


class Servos:
    def __init__(self):
        self.angles, self.fault, self.confirmed, self.running = np.zeros(8), None, True, True

    def command(self, alpha, beta):
        if np.isfinite([alpha, beta]).all() and not self.fault:
            self.angles = np.concatenate([alpha, beta])

    def read(self):
        return self.angles[:4], self.angles[4:], 0.0

    def checklist(self):
        return [item("Cable winding", self.confirmed, "", "Confirm the winding.")]

    def winding(self):
        return None

    def stop(self):
        self.running = False


class ScriptedPx4:
    """Positions and attitudes here are PX4's: north, east, down."""

    def __init__(self, parameters):
        self.parameters = dict(parameters)
        self.link = Pipe(self._hear)
        self.mav = mavlink.MAVLink(self, 1, 1)
        self.heard = defaultdict(list)
        """By message type or command number; each has the time `at`."""
        self.now = self.booted_at = 100.0
        self.position, self.velocity, self.attitude = [0.0, 0.0, -0.15], [0.0] * 3, FACING_EAST
        self.armed = self.silent = self.refuses_offboard = self.refuses_arming = False
        self.follows = self.estimates = self.valid = self.aided = self.landed = True
        self.channels = None
        self.mode, self.status, self.resets, self.battery = HOLD, 3, 0, 90
        self.loses = lambda message: False
        self.rates, self._due = {0: 1, 331: 30}, defaultdict(float)
        self._parser = mavlink.MAVLink(None)

    def write(self, packet):
        if not self.silent:
            self.link.waiting.append(packet)

    def reboot(self):
        self.booted_at, self.armed, self.mode = self.now, False, HOLD
        self.rates = {0: 1, 331: 30}

    def step(self, now):
        self.now = now
        for number, hertz in self.rates.items():
            if hertz and now >= self._due[number] - 1e-9:
                self._due[number] = now + 1 / hertz
                self._send(number)

    def _send(self, number):
        micros, mav = round((self.now - self.booted_at) * 1e6), self.mav
        place, none = (*self.position, *self.velocity), [0] * 21
        if number == 0:
            mav.heartbeat_send(2, 12, 1 + 128 * self.armed, self.mode, self.status)
        elif number == 1:
            mav.sys_status_send(0, 0, 0, 0, 0, 0, self.battery, *[0] * 6)
        elif number == 230:
            flags = (0x2F | 0x100 * self.aided) if self.valid else 0x25
            mav.estimator_status_send(micros, flags, *[0] * 8)
        elif number == 65 and self.channels:
            mav.rc_channels_send(0, len(self.channels), *[*self.channels, *[65535] * 18][:18], 100)
        elif number == 331 and self.estimates:
            motion = (*self.position, self.attitude, *self.velocity, 0, 0, 0)
            mav.odometry_send(micros, 1, 1, *motion, none, none, self.resets)
        elif number == 31:
            mav.attitude_quaternion_send(micros // 1000, *self.attitude, 0, 0, 0)
        elif number == 32:
            mav.local_position_ned_send(micros // 1000, *place)

    def _hear(self, packet):
        for message in self._parser.parse_buffer(packet) or ():
            self._handle(message)

    def _handle(self, message):
        kind, message.at = message.get_type(), self.now
        self.heard[message.command if kind == "COMMAND_LONG" else kind].append(message)
        moves = self.follows and self.armed and self.mode == OFFBOARD
        if self.loses(message):
            return
        if kind == "COMMAND_LONG":
            self._obey(message)
        elif kind == POSITION_TARGET and moves:
            self._follow(message)
        elif kind == ATTITUDE_TARGET and moves and message.type_mask == 64:
            self.attitude = message.q
        elif kind.startswith("PARAM_") and (name := message.param_id) in self.parameters:
            if kind == "PARAM_SET" and message.param_type == 6:
                [self.parameters[name]] = struct.unpack("i", struct.pack("f", message.param_value))
            whole = isinstance(value := self.parameters[name], int)
            [raw] = struct.unpack("f", struct.pack("i" if whole else "f", value))
            self.mav.param_value_send(name.encode(), raw, 6 if whole else 9, 1, 0)

    def _follow(self, target):
        self.position = [target.x, target.y, min(target.z, -0.15)]
        self.velocity = [target.vx, target.vy, target.vz] if target.z < -0.15 else [0] * 3

    def _obey(self, message):
        self.mav.command_ack_send(message.command, mavlink.MAV_RESULT_ACCEPTED)
        if message.command == SET_MODE and not self.refuses_offboard:
            self.mode = int(message.param2) << 16
        elif message.command == ARM and message.param1:
            self.armed = not self.refuses_arming
            if self.refuses_arming:
                self.mav.statustext_send(2, b"Arming denied: high accelerometer bias")
        elif message.command == ARM and (self.landed or message.param2 == FORCE):
            self.armed = False
        elif message.command == SET_INTERVAL:
            self.rates[int(message.param1)] = max(0, 1e6 / message.param2)
        elif message.command == REQUEST:
            self._send(int(message.param1))


class Multirotor(ScriptedPx4):
    """Stock PX4 on GPS: late off the floor, limited in speed, and with a height that drifts.

    `floor` is where the floor is by its estimate. It disarms soon after it is set down.
    """

    DEFAULTS = {
        "COM_OBL_RC_ACT": 0, "MPC_TKO_RAMP_T": 3.0, "COM_DISARM_LAND": 2.0,
        "MPC_XY_VEL_MAX": 12.0, "MPC_Z_VEL_MAX_UP": 3.0, "MPC_Z_VEL_MAX_DN": 1.5,
    }  # fmt: skip

    def __init__(self, parameters):
        super().__init__(self.DEFAULTS | parameters)
        self.floor = self.position[2] = 0.4
        self.drift_m_s, self.touchdowns, self._aloft = 0.0, 0, False
        self._wanted_up_s = self._down_s = 0.0

    def _follow(self, target):
        period, given = 0.01, self.parameters
        error = np.array([target.x, target.y, target.z]) - self.position
        error[2] *= not target.type_mask & mavlink.POSITION_TARGET_TYPEMASK_Z_IGNORE
        wanted = np.array([target.vx, target.vy, target.vz]) + 0.95 * error
        wanted[2] = np.clip(wanted[2], -given["MPC_Z_VEL_MAX_UP"], given["MPC_Z_VEL_MAX_DN"])
        self._wanted_up_s += period * (wanted[2] < 0)
        if self._wanted_up_s < 0.6 * given["MPC_TKO_RAMP_T"]:
            return
        velocity = self.velocity + (wanted - self.velocity) * period / 0.4
        position, self.floor = (
            self.position + velocity * period,
            self.floor + self.drift_m_s * period,
        )
        on_floor = position[2] >= self.floor - 0.002 * (wanted[2] > 0)
        self.touchdowns += on_floor and self._aloft
        self._aloft = not on_floor and (self._aloft or position[2] < self.floor - 0.05)
        self._down_s = self._down_s + period if on_floor else 0.0
        self.landed = on_floor and (self.landed or self._down_s > 1)
        self.armed = not (self.touchdowns and self._down_s > 1 + given["COM_DISARM_LAND"] > 1)
        if on_floor:
            position[2], velocity = self.floor, np.zeros(3)
        self.position, self.velocity = position.tolist(), velocity.tolist()
        self.attitude = (np.cos(target.yaw / 2), 0.0, 0.0, np.sin(target.yaw / 2))


class Bench:
    def __init__(self, mode, parameters=None, budget=None, px4=ScriptedPx4, **fields):
        if parameters is None:
            fed = mode == "reference" and "vio" in fields
            parameters = PARAMETERS[mode] | (DEAD_MAN if fed else {})
        self.px4 = px4 = px4 if isinstance(px4, ScriptedPx4) else px4(parameters)
        px4.link.budget_bytes_s = budget
        self.camera, self.seeing, self.servos = Pipe(), True, Servos()
        onboard = {"servos": {}, "thrust_curve": CURVE} if mode == "onboard" else {}
        config = VehicleConfig.model_validate({"format": 1, "mode": mode} | onboard | fields)
        parts = (config, AIRFRAME, px4.link, self.camera if config.vio else None, lambda: px4.now)
        if onboard:
            self.vehicle = OnboardVehicle(*parts, self.servos)
        else:
            self.vehicle = (ReferenceVehicle if mode == "reference" else PositionVehicle)(*parts)
        self.autopilot = Autopilot(self.vehicle, AIRFRAME)

    def tick(self):
        self.px4.step(self.px4.now + 1 / self.vehicle.rate_hz)
        if self.seeing and self.vehicle.config.vio:
            self.show([0, 0, 0.15], [1, 0, 0, 0])
        self.autopilot.tick()

    def show(self, position, quaternion, age_s=0.02):
        pose = {"position": position, "quaternion": quaternion, "age_s": age_s}
        self.camera.waiting.append(json.dumps(pose).encode())

    def wait(self, seconds):
        for _ in range(round(seconds * self.vehicle.rate_hz)):
            self.tick()
        return self

    def until(self, phase, within_s=30):
        for _ in range(round(within_s * self.vehicle.rate_hz)):
            self.tick()
            if self.autopilot.phase is phase:
                return self
        raise AssertionError(f"still {self.autopilot.phase}: {self.said}")

    def load(self, *steps, **fields):
        self.autopilot.load(self.autopilot.prepare(mission(*(steps or HOVER), **fields)))
        return self.wait(2.5)

    def arm(self):
        self.autopilot.arm()
        return self.until(Phase.ARMED)

    def fly(self, seconds):
        self.arm().autopilot.start()
        return self.wait(seconds)

    def value(self, *names):
        return [self.autopilot.row[COLUMNS.index(name)] for name in names]

    @property
    def said(self):
        return " ".join(notice.message for notice in self.autopilot.notices)

    @property
    def setpoints(self):
        return sum(len(self.px4.heard[k]) for k in (POSITION_TARGET, ATTITUDE_TARGET, SET_ACTUATOR))
