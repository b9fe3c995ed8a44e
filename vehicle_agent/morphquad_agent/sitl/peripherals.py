"""The VIO camera and the servo bus of the simulated vehicle."""

import json
import socket
from contextlib import suppress
from typing import Self

import numpy as np

from morphquad_agent.sitl.aircraft import Aircraft
from morphquad_agent.vehicles.real.address import LOOPBACK
from morphquad_agent.vehicles.servos.emulator import EmulatedServos


class Peripherals:
    """With `authors_firmware`, the servos are set up as that firmware expects to find them."""

    def __init__(self, aircraft: Aircraft, vio_port: int, authors_firmware: bool = False) -> None:
        self.authors_firmware = authors_firmware
        self.servos = (
            EmulatedServos.as_the_authors_have_them() if authors_firmware else EmulatedServos()
        )
        self.vio_port = vio_port
        self._aircraft = aircraft
        self._camera = socket.socket(type=socket.SOCK_DGRAM)

    def __enter__(self) -> Self:
        self.servos.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.servos.stop()
        self._camera.close()

    def turn_gimbals(self) -> None:
        """The gimbals follow the servos' goals, and the servos report the gimbals' angles."""
        command, state = self._aircraft.command, self._aircraft.vehicle.state
        command.alpha, command.beta = self.servos.goals_rad()
        self.servos.set_angles_rad(np.array([state.alpha, state.beta]))

    def send_pose(self) -> None:
        if pose := self._aircraft.camera_pose():
            age_s = self._aircraft.time - pose.taken_at
            fields = {"position": pose.position, "quaternion": pose.quaternion, "age_s": age_s}
            # A camera does not care whether anyone listens.
            with suppress(OSError):
                self._camera.sendto(json.dumps(fields).encode(), (LOOPBACK, self.vio_port))
