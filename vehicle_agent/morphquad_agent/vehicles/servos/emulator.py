"""Eight servos that answer Protocol 2.0 on a pseudo-terminal, for flights with no hardware."""

import os
import select
import struct
import termios
import threading
import time
import tty
from contextlib import suppress
from typing import Self

import numpy as np

from morphquad_agent.vehicles.servos import registers as reg
from morphquad_agent.vehicles.servos.config import Servo, ServoConfig
from morphquad_agent.vehicles.servos.emulated_servo import EmulatedServo
from morphquad_agent.vehicles.servos.packets import status_packet, take_instructions
from morphquad_missions.compiled import Array

_PING, _READ, _WRITE, _REBOOT, _SYNC_READ, _SYNC_WRITE = 0x01, 0x02, 0x03, 0x08, 0x82, 0x83
_LEVEL_TO_ANSWER = {_PING: 0, _READ: reg.ANSWERS_READS, _SYNC_READ: reg.ANSWERS_READS}
_BROADCAST = 0xFE
_INSTRUCTION_ERROR, _ALERT = 2, 0x80
_FIRMWARE = b"\x34"
_CENTRE = reg.COUNTS_PER_TURN // 2
_MODELS = (reg.XC330,) * 4 + (reg.XL330,) * 4
_IDLE_S = 0.02
_SPEEDS = {getattr(termios, f"B{baud}", None): code for baud, code in reg.BAUD_CODES.items()}


class EmulatedServos:
    """They are mounted as `mounting` says; a zero that it leaves out is 2048.

    They move by themselves until `set_angles_rad` is first called. Arrays are [α, β] by rotor.
    """

    def __init__(self, mounting: ServoConfig | None = None) -> None:
        self._mounting = mounting or ServoConfig()
        mounts = self._mounting.servos
        self._zeros = np.array([_CENTRE if each.zero is None else each.zero for each in mounts])
        self._scales = np.array([each.direction * reg.RAD_PER_COUNT for each in mounts])
        self.servos = {
            each.id: EmulatedServo(float(zero), self._mounting.baud, model)
            for each, zero, model in zip(mounts, self._zeros, _MODELS, strict=True)
        }
        # Our own handle on the far end keeps the terminal alive between its users.
        self._near, self._far = os.openpty()
        tty.setraw(self._far)
        os.set_blocking(self._near, False)
        self.port = os.ttyname(self._far)
        self._self_moving = True
        self._lock, self._stopping = threading.Lock(), threading.Event()
        self._thread = threading.Thread(target=self._run, name="emulated servos", daemon=True)

    @classmethod
    def as_the_authors_have_them(cls) -> Self:
        """What their firmware assumes: ids 1 to 8, zero 0, 115200 baud, extended position mode."""
        mounts = [Servo(id=servo_id, zero=0) for servo_id in range(1, 9)]
        mounting = {"baud": reg.AUTHORS_BAUD, "alpha": mounts[:4], "beta": mounts[4:]}
        emulated = cls(ServoConfig.model_validate(mounting))
        for servo in emulated.servos.values():
            servo[reg.OPERATING_MODE] = reg.EXTENDED_POSITION
        return emulated

    def config(self) -> ServoConfig:
        """The configuration that a correct set-up of these servos gives."""
        pairs = zip(self._mounting.servos, self._zeros.tolist(), strict=True)
        servos = tuple(servo.model_copy(update={"zero": zero}) for servo, zero in pairs)
        changes = {"port": self.port, "alpha": servos[:4], "beta": servos[4:]}
        return self._mounting.model_copy(update=changes)

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        if not self._stopping.is_set():
            self._stopping.set()
            if self._thread.is_alive():
                self._thread.join()
            os.close(self._near)
            os.close(self._far)

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def goals_rad(self) -> Array:
        """A servo that is not driving gives its present angle."""
        with self._lock:
            return self._angles([servo.target for servo in self.servos.values()])

    def angles_rad(self) -> Array:
        return self._angles([servo.shaft for servo in self.servos.values()])

    def set_angles_rad(self, angles: Array) -> None:
        shafts = (self._zeros + np.ravel(angles) / self._scales).tolist()
        with self._lock:
            self._self_moving = False
            for servo, shaft in zip(self.servos.values(), shafts, strict=True):
                servo.shaft = shaft

    def silence(self, servo_id: int, silent: bool = True) -> None:
        """As if its data wire were cut."""
        self.servos[servo_id].silent = silent

    def fail(self, servo_id: int, hardware_error: int) -> None:
        with self._lock:
            self.servos[servo_id][reg.HARDWARE_ERROR] = hardware_error
            self.servos[servo_id][reg.TORQUE] = 0

    def power_cycle(self) -> None:
        with self._lock:
            for servo in self.servos.values():
                servo.restart()

    def _angles(self, shafts: list[float]) -> Array:
        return np.reshape((np.array(shafts) - self._zeros) * self._scales, (2, 4))

    def _run(self) -> None:
        received, before = bytearray(), time.monotonic()
        while not self._stopping.is_set():
            if select.select([self._near], [], [], _IDLE_S)[0]:
                with suppress(BlockingIOError):
                    received += os.read(self._near, 4096)
            instructions = list(take_instructions(received))
            baud, now = _SPEEDS.get(termios.tcgetattr(self._far)[5]), time.monotonic()
            with self._lock:
                hearing = {
                    servo_id: servo
                    for servo_id, servo in self.servos.items()
                    if not servo.silent and servo[reg.BAUD] == baud
                }
                for servo_id, servo in self.servos.items():
                    servo.watch(now, heard=bool(instructions) and servo_id in hearing)
                    if self._self_moving:
                        servo.move(now - before)
                answers = b"".join(_obey(hearing, *each) for each in instructions)
            before = now
            if answers:
                # Answers that nobody reads fill the terminal, and are then lost.
                with suppress(BlockingIOError):
                    os.write(self._near, answers)


def _obey(servos: dict[int, EmulatedServo], target: int, instruction: int, given: bytes) -> bytes:
    def answer(servo_id: int, data: bytes = b"", error: int = 0) -> bytes:
        if servos[servo_id][reg.STATUS_RETURN] < _LEVEL_TO_ANSWER.get(instruction, reg.ANSWERS_ALL):
            return b""
        alert = _ALERT if servos[servo_id][reg.HARDWARE_ERROR] else 0
        return status_packet(servo_id, error | alert, data)

    address, size = struct.unpack("<HH", given[:4].ljust(4, b"\0"))
    if instruction == _PING:
        asked = [each for each in sorted(servos) if target in (each, _BROADCAST)]
        return b"".join(answer(each, servos[each].read(*reg.MODEL) + _FIRMWARE) for each in asked)
    if instruction == _SYNC_WRITE:
        for start in range(4, len(given), size + 1):
            if servo := servos.get(given[start]):
                servo.write(address, given[start + 1 : start + 1 + size])
        return b""
    if instruction == _SYNC_READ:
        answers = b""
        for servo_id in given[4:]:
            if servo_id not in servos:
                break  # Each waits for the answer of the one before it.
            answers += answer(servo_id, servos[servo_id].read(address, size))
        return answers
    if target == _BROADCAST:
        for servo in servos.values():
            if instruction == _WRITE:
                servo.write(address, given[2:])
            elif instruction == _REBOOT:
                servo.restart()
        return b""
    if target not in servos:
        return b""
    if instruction == _READ:
        return answer(target, servos[target].read(address, size))
    if instruction == _WRITE:
        return answer(target, error=servos[target].write(address, given[2:]))
    if instruction == _REBOOT:
        farewell = answer(target)
        servos[target].restart()
        return farewell
    return answer(target, error=_INSTRUCTION_ERROR)
