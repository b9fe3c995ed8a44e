import socket
import threading
import time

import pytest
from pymavlink.dialects.v20 import common as mavlink

from morphquad_agent.signals import State
from morphquad_agent.sitl.settings import px4_parameters
from morphquad_agent.vehicles.servos.config import ServoConfig
from morphquad_agent.vehicles.servos.emulator import EmulatedServos
from support.emulated_px4 import EmulatedPx4

VEHICLE = """\
# Our quad
format: 1
mode: onboard  # not reference
link: udp:127.0.0.1:{link}
servos:
  port: "{port}"  # the U2D2
  alpha:
    - {{id: 1}}  # front left
    - id: 2
      zero: 7  # a guess
    - {{id: 3}}
    - {{id: 4}}
  # The inner ones
  beta: [{{id: 5}}, {{id: 6}}, {{id: 7}}, {{id: 8}}]
# The end
"""


class BenchPx4(EmulatedPx4):
    """Standing still, with quick heartbeats, and with the actuator test."""

    def __init__(self):
        with socket.socket(type=socket.SOCK_DGRAM) as probe:
            probe.bind(("127.0.0.1", 0))
            self.port = probe.getsockname()[1]
        super().__init__(self.port, parameters=px4_parameters() | {"PWM_MAIN_FUNC9": 0})
        self._rates["HEARTBEAT"] = 20
        self.tests, self.test_result, self.running = [], mavlink.MAV_RESULT_ACCEPTED, True

    def _on_COMMAND_LONG(self, message):
        if message.command != mavlink.MAV_CMD_ACTUATOR_TEST:
            return super()._on_COMMAND_LONG(message)
        self.tests.append((message.param5, message.param1, message.param2))
        self._codec.command_ack_send(message.command, self.test_result)

    def run(self):
        state, began = State(quaternion=(1, 0, 0, 0), battery=1), time.monotonic()
        while self.running:
            self.update(time.monotonic() - began, state)
            self.receive()
            self.stream()
            time.sleep(0.002)


@pytest.fixture
def px4():
    emulated = BenchPx4()
    thread = threading.Thread(target=emulated.run)
    thread.start()
    yield emulated
    emulated.running = False
    thread.join()
    emulated.socket.close()


@pytest.fixture
def servos():
    """Not in the order of their ids, and some with a zero beside the count's wrap."""
    ids, zeros = (2, 1, 3, 8, 5, 6, 7, 4), (10, 4090, 2048, 100, 3000, 1024, 0, 777)
    mounts = [
        {"id": each, "zero": zero, "direction": -1 if each % 3 == 2 else 1}
        for each, zero in zip(ids, zeros, strict=True)
    ]
    with EmulatedServos(ServoConfig(alpha=mounts[:4], beta=mounts[4:])) as emulated:
        yield emulated


@pytest.fixture
def vehicle(tmp_path, px4, servos):
    path = tmp_path / "vehicle.yaml"
    path.write_text(VEHICLE.format(link=px4.port, port=servos.port))
    return path
