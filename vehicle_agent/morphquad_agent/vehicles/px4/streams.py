"""Asks PX4 for the messages that the agent needs, at their rates."""

from collections import deque

from pymavlink.dialects.v20 import common as mavlink

from morphquad_agent.vehicles.px4.transport import BAUD_PER_BUDGET_BYTE
from morphquad_agent.vehicles.px4.wire import MavlinkWire
from morphquad_agent.vehicles.real.config import VehicleConfig

_ODOMETRY_BYTES, _LIGHT_BYTES = 244, 100
# The rest is for acknowledgements and the slow streams.
_SHARE_OF_BUDGET = 0.6
_RETRY_S = 0.3
_TRIES = 5
# Long enough for a repeated acknowledgement to pass, or it would answer the next request.
_PAUSE_S = 0.02

_SLOW_HZ = {
    mavlink.MAVLINK_MSG_ID_SYS_STATUS: 2.0,
    mavlink.MAVLINK_MSG_ID_ESTIMATOR_STATUS: 10.0,
}
# PX4 stamps VIO with its time of arrival until it has had 500 answers.
_TIMESYNC_HZ = 50.0
_RC_HZ = 20.0
_UNUSED = (
    mavlink.MAVLINK_MSG_ID_HIGHRES_IMU,
    mavlink.MAVLINK_MSG_ID_ATTITUDE,
    mavlink.MAVLINK_MSG_ID_GLOBAL_POSITION_INT,
    mavlink.MAVLINK_MSG_ID_ATTITUDE_QUATERNION,
    mavlink.MAVLINK_MSG_ID_LOCAL_POSITION_NED,
    mavlink.MAVLINK_MSG_ID_ODOMETRY,
)
# Behind a router others read these too, so they are slowed and not stopped. ODOMETRY keeps PX4's
# own rate, since it is the estimate in the bags that MAVROS records.
_SHARED_HZ = dict.fromkeys(_UNUSED, 10.0) | {mavlink.MAVLINK_MSG_ID_ODOMETRY: 30.0}
# What those take, and what all the slow streams of an onboard link take.
_SHARED_BYTES_S, _SLOW_BYTES_S = 9000, 13_000


def uses_odometry(config: VehicleConfig, budget_bytes_s: float | None) -> bool:
    """ODOMETRY marks resets, but is three times the size of the two messages that replace it."""
    if config.router_baud:
        return False
    needed = _ODOMETRY_BYTES * config.loop_rate_hz
    return budget_bytes_s is None or needed <= _SHARE_OF_BUDGET * budget_bytes_s


def stream_rates(config: VehicleConfig, budget_bytes_s: float | None) -> dict[int, float]:
    """Hertz for each message's number; 0 turns it off. The budget is the link's own, if known."""
    rates, rate_hz = dict(_SLOW_HZ), config.loop_rate_hz
    if uses_odometry(config, budget_bytes_s):
        rates[mavlink.MAVLINK_MSG_ID_ODOMETRY] = rate_hz
    else:
        rates[mavlink.MAVLINK_MSG_ID_ATTITUDE_QUATERNION] = rate_hz
        rates[mavlink.MAVLINK_MSG_ID_LOCAL_POSITION_NED] = rate_hz
    if config.vio:
        rates[mavlink.MAVLINK_MSG_ID_TIMESYNC] = _TIMESYNC_HZ
    if config.land_switch:
        rates[mavlink.MAVLINK_MSG_ID_RC_CHANNELS] = _RC_HZ
    if config.router_baud:
        left = config.router_baud / BAUD_PER_BUDGET_BYTE - _SLOW_BYTES_S - _LIGHT_BYTES * rate_hz
        share = min(1.0, max(0.0, left / _SHARED_BYTES_S))
        return {number: hertz * share for number, hertz in _SHARED_HZ.items()} | rates
    return rates if budget_bytes_s is None else dict.fromkeys(_UNUSED, 0.0) | rates


class StreamRequests:
    """An acknowledgement names only its command, so one request is in flight at a time."""

    def __init__(self, wire: MavlinkWire, rates: dict[int, float]) -> None:
        self._wire, self._rates = wire, rates
        self._waiting: deque[int] = deque()
        self._tries, self._due = 0, 0.0

    def ask(self) -> None:
        self._waiting, self._tries = deque(self._rates), 0

    def acknowledged(self, now: float) -> None:
        if self._tries:
            self._next(now)

    def step(self, now: float) -> None:
        if not self._waiting or now < self._due:
            return
        if self._tries == _TRIES:
            self._next(now)
            return
        rate_hz = self._rates[number := self._waiting[0]]
        interval_us = 1e6 / rate_hz if rate_hz else -1
        self._wire.command(mavlink.MAV_CMD_SET_MESSAGE_INTERVAL, number, interval_us)
        self._tries, self._due = self._tries + 1, now + _RETRY_S

    def _next(self, now: float) -> None:
        self._waiting.popleft()
        self._tries, self._due = 0, now + _PAUSE_S
