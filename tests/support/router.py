"""What stands between PX4 and the agent on the lab's computer: a router, MAVROS and a receiver."""

import json
import math
import re
import select
import socket
import threading
import time
from collections import Counter

from pymavlink.dialects.v20 import common as mavlink

from support.emulated_px4 import LOOPBACK, swap_attitude, swap_world

MAVROS_COMPONENT = 240
RC_PERIOD_S = 0.05
SERIAL_BAUD = 921_600


def behind_mavros(vehicle_file):
    return re.sub(r"vio: .*", f"router_baud: {SERIAL_BAUD}", vehicle_file)


class Router:
    """Passes MAVLink both ways, and notes the agent's setpoints with their Unix time.

    With `camera_port` it also does what MAVROS does: it feeds PX4 the poses that arrive there, and
    answers TIMESYNC from the wall clock. `channels` are sent as the RC receiver's pulses.
    """

    def __init__(self, px4_port, agent_port, camera_port=None):
        self.places, self.turns = [], []
        self.from_agent, self.bytes_from_px4 = Counter(), 0
        self.channels = None
        self.camera_works = True
        self._agent, self._px4 = (LOOPBACK, agent_port), None
        self._sockets = [self._bound(port) for port in (px4_port, 0, camera_port or 0)]
        self._is_mavros = camera_port is not None
        self._codec = mavlink.MAVLink(self, 1, MAVROS_COMPONENT)
        self._parsers = [mavlink.MAVLink(None), mavlink.MAVLink(None)]
        for parser in self._parsers:
            parser.robust_parsing = True
        self._stopping = False
        self._thread = threading.Thread(target=self._run, daemon=True)

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *_):
        self._stopping = True
        self._thread.join()
        for each in self._sockets:
            each.close()

    def write(self, packet):
        if self._px4:
            self._sockets[0].sendto(packet, self._px4)

    @staticmethod
    def _bound(port):
        bound = socket.socket(type=socket.SOCK_DGRAM)
        bound.bind((LOOPBACK, port))
        return bound

    def _run(self):
        handlers = dict(zip(self._sockets, (self._down, self._up, self._pose), strict=True))
        rc_due = 0.0
        while not self._stopping:
            for ready in select.select(self._sockets, [], [], RC_PERIOD_S)[0]:
                handlers[ready](*ready.recvfrom(65536))
            if self.channels and time.monotonic() > rc_due:
                rc_due = time.monotonic() + RC_PERIOD_S
                self._codec.rc_channels_override_send(1, 1, *self.channels)

    def _down(self, packet, sender):
        self._px4 = sender
        self.bytes_from_px4 += len(packet)
        self._sockets[1].sendto(packet, self._agent)
        # Parsing all of PX4's streams would take a good part of a core.
        if self._is_mavros and packet[7:10] == bytes([mavlink.MAVLINK_MSG_ID_TIMESYNC, 0, 0]):
            for message in self._parsers[0].parse_buffer(packet) or ():
                if message.get_type() == "TIMESYNC" and message.tc1 == 0:
                    self._codec.timesync_send(time.time_ns(), message.ts1)

    def _up(self, packet, _):
        self.write(packet)
        for message in self._parsers[1].parse_buffer(packet) or ():
            self.from_agent[kind := message.get_type()] += 1
            if kind == "SET_POSITION_TARGET_LOCAL_NED":
                self.places.append([time.time(), *swap_world((message.x, message.y, message.z))])
            elif kind == "SET_ATTITUDE_TARGET":
                self.turns.append([time.time(), *swap_attitude(message.q)])

    def _pose(self, packet, _):
        pose, unknown = json.loads(packet), [math.nan] * 21
        if self.camera_works:
            self._codec.odometry_send(
                round((time.time() - pose["age_s"]) * 1e6),
                *(mavlink.MAV_FRAME_LOCAL_NED, mavlink.MAV_FRAME_BODY_FRD),
                *swap_world(pose["position"]),
                swap_attitude(pose["quaternion"]),
                *(*unknown[:6], unknown, unknown),
                estimator_type=mavlink.MAV_ESTIMATOR_TYPE_VISION,
            )
