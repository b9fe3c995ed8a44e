"""The emulated servos under a driver that, like the authors', only ever writes."""

import os
import struct
import termios
from contextlib import closing

import numpy as np
import pytest

from morphquad_agent.vehicles.servos import registers as reg
from morphquad_agent.vehicles.servos.emulator import EmulatedServos
from morphquad_agent.vehicles.servos.packets import HEADER, crc
from morphquad_agent.vehicles.servos.wire import NoAnswer, Wire
from support.servos import until

EVERY, WRITE, REBOOT = 0xFE, 3, 8


class DeafDriver:
    def __init__(self, port):
        self.port = os.open(port, os.O_RDWR | os.O_NOCTTY)
        settings = termios.tcgetattr(self.port)
        settings[4:6] = [termios.B115200] * 2
        termios.tcsetattr(self.port, termios.TCSANOW, settings)

    def send(self, servo_id, instruction, given=b""):
        packet = HEADER + struct.pack("<BHB", servo_id, len(given) + 3, instruction) + given
        os.write(self.port, packet + crc(packet))

    def write(self, servo_id, register, value):
        data = value.to_bytes(register.size, "little", signed=True)
        self.send(servo_id, WRITE, struct.pack("<H", register.address) + data)


@pytest.fixture
def servos():
    with EmulatedServos.as_the_authors_have_them() as emulated:
        yield emulated


@pytest.fixture
def driver(servos):
    deaf = DeafDriver(servos.port)
    yield deaf
    os.close(deaf.port)


def test_a_reboot_forgets_whole_turns_but_loses_none_at_rest(servos, driver):
    counts = np.array([[0, -1, -2, 2], [-100, 5000, 0, 0]])
    servos.set_angles_rad(counts * reg.RAD_PER_COUNT)
    driver.send(EVERY, REBOOT)
    driver.write(EVERY, reg.TORQUE, 1)
    driver.write(EVERY, reg.GOAL, -500)
    until(lambda: servos.servos[8][reg.GOAL] == -500)
    goals = np.round(servos.goals_rad() / reg.RAD_PER_COUNT)
    assert goals.tolist() == [[-500] * 4, [-4596, 3596, -500, -500]]
    assert [servos.servos[each][reg.POSITION] for each in (2, 5, 6)] == [0, 3996, 904]


def test_unread_answers_hold_nothing_up(servos, driver):
    for goal in range(8000):
        driver.write(1, reg.GOAL, goal)
    until(lambda: servos.servos[1][reg.GOAL] == 7999)


def test_gains_and_the_status_return_level_last_until_power_up(servos):
    with closing(Wire(servos.port, reg.AUTHORS_BAUD)) as wire:
        wire.write(1, reg.STARTUP, 0)
        wire.sync_write(reg.STATUS_RETURN, {1: reg.ANSWERS_READS})
        with pytest.raises(NoAnswer):
            wire.write(1, reg.P_GAIN, 2000)
        assert wire.read(1, reg.P_GAIN) == 2000
        servos.power_cycle()
        wire.write(1, reg.TORQUE, 1)
        gains = [[wire.read(each, gain) for gain in reg.GAINS] for each in (1, 5)]
        assert gains == [[1100, 0, 500], [400, 0, 0]]
        assert wire.read(1, reg.OPERATING_MODE) == reg.EXTENDED_POSITION
