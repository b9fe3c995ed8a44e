"""Asks PX4 for the messages that the agent needs, at their rates."""

from collections import deque

from pymavlink.dialects.v20 import common as mavlink

from morphquad_agent.vehicles.px4.wire import Wire

_ODOMETRY_BYTES = 244
# The rest is for acknowledgements and the slow streams.
_SHARE_OF_BUDGET = 0.6
_RETRY_S = 0.3
_TRIES = 5
# Long enough for a repeated acknowledgement to pass, or it would answer the next request.
_PAUSE_S = 0.02

_SLOW_HZ = {
    mavlink.MAVLINK_MSG_ID_SYS_STATUS: 2.0,
    mavlink.MAVLINK_MSG_ID_ESTIMATOR_STATUS: 5.0,
}
# PX4 stamps VIO with its time of arrival until it has had 500 answers.
_TIMESYNC_HZ = 50.0
_UNUSED = (
    mavlink.MAVLINK_MSG_ID_HIGHRES_IMU,
    mavlink.MAVLINK_MSG_ID_ATTITUDE,
    mavlink.MAVLINK_MSG_ID_GLOBAL_POSITION_INT,
    mavlink.MAVLINK_MSG_ID_ATTITUDE_QUATERNION,
    mavlink.MAVLINK_MSG_ID_LOCAL_POSITION_NED,
)


def odometry_fits(rate_hz: float, budget_bytes_s: float | None) -> bool:
    return budget_bytes_s is None or _ODOMETRY_BYTES * rate_hz <= _SHARE_OF_BUDGET * budget_bytes_s


def stream_rates(rate_hz: float, budget_bytes_s: float | None, vio: bool) -> dict[int, float]:
    """Hertz for each message's number; 0 turns it off."""
    if odometry_fits(rate_hz, budget_bytes_s):
        rates = {mavlink.MAVLINK_MSG_ID_ODOMETRY: rate_hz}
    else:
        rates = {
            mavlink.MAVLINK_MSG_ID_ODOMETRY: 0.0,
            mavlink.MAVLINK_MSG_ID_ATTITUDE_QUATERNION: rate_hz,
            mavlink.MAVLINK_MSG_ID_LOCAL_POSITION_NED: rate_hz,
        }
    rates |= _SLOW_HZ | ({mavlink.MAVLINK_MSG_ID_TIMESYNC: _TIMESYNC_HZ} if vio else {})
    if budget_bytes_s is not None:
        rates |= {number: 0.0 for number in _UNUSED if number not in rates}
    return rates


class StreamRequests:
    """An acknowledgement names only its command, so one request is in flight at a time."""

    def __init__(self, wire: Wire, rates: dict[int, float]) -> None:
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
