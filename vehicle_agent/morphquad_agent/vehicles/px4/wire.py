"""MAVLink 2 messages to and from one autopilot."""

import math
from collections.abc import Iterator

from pymavlink.dialects.v20 import common as mavlink

from morphquad_agent.vehicles.px4.messages import Message
from morphquad_agent.vehicles.px4.transport import Transport

AUTOPILOT_COMPONENT = mavlink.MAV_COMP_ID_AUTOPILOT1
OUR_COMPONENT = mavlink.MAV_COMP_ID_ONBOARD_COMPUTER

_POSE_MESSAGES = ("ODOMETRY", "VISION_POSITION_ESTIMATE", "ATT_POS_MOCAP")


class MavlinkWire:
    def __init__(self, transport: Transport, system_id: int) -> None:
        self.transport = transport
        self.target = (system_id, AUTOPILOT_COMPONENT)
        self.mav = mavlink.MAVLink(transport, system_id, OUR_COMPONENT)
        self.mav.robust_parsing = True
        self.rival_heard_at = -math.inf
        """When another program, seen through a router, last gave PX4 its time or a pose."""

    def receive(self, now: float) -> Iterator[Message]:
        """Other senders on the link are passed over."""
        for chunk in self.transport.receive(now):
            for message in self.mav.parse_buffer(chunk) or ():
                sender = (message.get_srcSystem(), message.get_srcComponent())
                if sender == self.target and message.get_msgId() >= 0:
                    self.transport.answer_last_sender()
                    yield message
                elif sender != (self.target[0], OUR_COMPONENT) and self._feeds_px4(message):
                    self.rival_heard_at = now

    def command(self, number: int, *values: float, rest: float = 0.0) -> None:
        """Sent once. `rest` fills the parameters up to the sixth; the seventh is 0."""
        self.mav.command_long_send(*self.target, number, 0, *values, *[rest] * (6 - len(values)), 0)

    def _feeds_px4(self, message: mavlink.MAVLink_message) -> bool:
        if message.get_srcSystem() != self.target[0]:
            return False
        kind = message.get_type()
        return kind in _POSE_MESSAGES or (kind == "TIMESYNC" and message.tc1 != 0)


class Every:
    """Comes due at most once in a period, and never catches up."""

    def __init__(self, period_s: float) -> None:
        self._period_s = period_s
        self._last = -math.inf

    def due(self, now: float) -> bool:
        if now - self._last < self._period_s:
            return False
        self._last = now
        return True
