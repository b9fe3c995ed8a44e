"""PX4's simulator interface: sensors out, which also set its clock, and actuator outputs back."""

import logging
import random
import select
import socket
import time
from collections.abc import Sequence
from typing import TextIO

from pymavlink.dialects.v20 import common as mavlink

from morphquad_agent.sitl.aircraft import PERIOD_S, Aircraft
from morphquad_agent.sitl.peripherals import Peripherals

_log = logging.getLogger(__name__)

TRACE_HEADER = "t,x,y,z,qw,qx,qy,qz,thrust\n"
"""Unix time, the true pose, and the four rotors' thrust in newtons."""

# Bits of HIL_SENSOR's `fields_updated`.
_IMU, _BAROMETER = 0x003F, 0x1A00
_STEPS_PER_PRESSURE = 5
_SEA_LEVEL_HPA, _HPA_PER_M, _PRESSURE_NOISE_HPA = 1013.25, 0.12, 0.02
_CELSIUS = 20.0
# PX4 takes a time of 0 to mean "never".
_BOOTED_US = 1_000_000
# PX4 drops the samples that it is sent while it is busy, and its estimate then jumps.
_ANSWER_TIMEOUT_S = 0.5
# Delays are made up, since PX4's clock must keep step with the agent's. That is done gently,
# since the agent does not speed up with it.
_MAX_CATCH_UP_S = 1.0
_SHORTEST_STEP_S = 0.75 * PERIOD_S
_OFF = (0.0, 0.0, 0.0, 0.0)


def throttles_of(controls: Sequence[float], armed: bool, last: Sequence[float]) -> Sequence[float]:
    """From 0 to 1, given HIL_ACTUATOR_CONTROLS and the throttles before it.

    An output that is off reads 0.0, as half throttle does. Four such readings are half throttle
    only if the rotors were already turning and the spare motor output is live.
    """
    rotors = controls[:4]
    if not armed or not (any(rotors) or (any(last) and any(controls))):
        return _OFF
    return [(value + 1) / 2 for value in rotors]


def motor_throttles_of(controls: Sequence[float], armed: bool) -> Sequence[float]:
    """The same for the authors' firmware, whose outputs are motors and run from 0 to 1."""
    return [min(value, 1.0) if armed and value > 0 else 0.0 for value in controls[:4]]


class Bridge:
    """`trace` is given a line of TRACE_HEADER's columns for each step."""

    def __init__(
        self,
        aircraft: Aircraft,
        peripherals: Peripherals,
        px4: socket.socket,
        trace: TextIO | None = None,
    ) -> None:
        px4.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._aircraft = aircraft
        self._peripherals = peripherals
        self._px4 = px4
        self._codec = mavlink.MAVLink(None)
        self._codec.robust_parsing = True
        self._random = random.Random(0)
        self._steps = 0
        self._throttles: Sequence[float] = _OFF
        self._answering = self._armed = False
        self._trace = trace

    def run(self) -> None:
        """In real time, until PX4 goes away."""
        due = time.monotonic()
        try:
            while True:
                began = time.monotonic()
                if began - due > _MAX_CATCH_UP_S:
                    _log.warning("The simulator fell %.1f s behind real time", began - due)
                    due = began
                self._step()
                due += PERIOD_S
                time.sleep(max(0.0, max(due, began + _SHORTEST_STEP_S) - time.monotonic()))
        except ConnectionError:
            self._aircraft.set_throttles(_OFF)

    def _step(self) -> None:
        aircraft = self._aircraft
        crashed = aircraft.vehicle.crash
        self._peripherals.turn_gimbals()
        aircraft.step()
        self._send_sensors()
        self._peripherals.send_pose()
        # In some states PX4 does not answer, and only more time will change that.
        self._answering = self._receive(_ANSWER_TIMEOUT_S if self._answering else 0.0)
        if aircraft.vehicle.crash and not crashed:
            _log.warning("The vehicle crashed: %s", aircraft.vehicle.crash)
        if self._trace:
            truth = aircraft.vehicle.truth
            row = (time.time(), *truth.position, *truth.quaternion, truth.thrust.sum())
            self._trace.write(",".join(f"{value:.6f}" for value in row) + "\n")

    def _send_sensors(self) -> None:
        self._steps += 1
        (p, q, r), (x, y, z) = self._aircraft.imu()
        height = self._aircraft.vehicle.truth.position[2]
        message = self._codec.hil_sensor_encode(
            _BOOTED_US + round(self._steps * PERIOD_S * 1e6),
            *(x, -y, -z),
            *(p, -q, -r),
            *(0.0, 0.0, 0.0),
            abs_pressure=self._random.gauss(
                _SEA_LEVEL_HPA - _HPA_PER_M * height, _PRESSURE_NOISE_HPA
            ),
            diff_pressure=0.0,
            pressure_alt=height,
            temperature=_CELSIUS,
            fields_updated=_IMU if self._steps % _STEPS_PER_PRESSURE else _IMU | _BAROMETER,
        )
        self._px4.sendall(message.pack(self._codec))

    def _receive(self, timeout_s: float) -> bool:
        """Whether outputs came."""
        answered = False
        while select.select([self._px4], [], [], 0.0 if answered else timeout_s)[0]:
            if not (data := self._px4.recv(65536)):
                raise ConnectionResetError
            for message in self._codec.parse_buffer(data) or ():
                if message.get_type() == "HIL_ACTUATOR_CONTROLS":
                    armed = bool(message.mode & mavlink.MAV_MODE_FLAG_SAFETY_ARMED)
                    self._take_outputs(message.controls, armed)
                    answered = True
        return answered

    def _take_outputs(self, controls: Sequence[float], armed: bool) -> None:
        if self._peripherals.authors_firmware:
            self._throttles = motor_throttles_of(controls, armed)
        else:
            self._throttles = throttles_of(controls, armed, self._throttles)
        self._aircraft.set_throttles(self._throttles)
        if self._armed and not armed and (done := self._aircraft.vehicle.task_results()):
            listed = ", ".join(f"{name} = {value:.4g}" for name, value in done.items())
            _log.warning("Disarmed, with %s", listed)
        self._armed = armed
