"""Reads and writes registers through dynamixel-sdk. No answer is never mistaken for a value."""

import errno
import os
import termios
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

from morphquad_agent.vehicles.servos.config import ServoError
from morphquad_agent.vehicles.servos.port import SleepingPort
from morphquad_agent.vehicles.servos.registers import HARDWARE_ERROR, TORQUE, WATCHDOG, Register

PATIENCE_S = 0.02
"""Long enough for an adapter whose latency timer is still 16 ms."""

_SUCCESS = 0
_ALERT = 0x80
_TRIES = 3
_CONDITION = Register(TORQUE.address, WATCHDOG.address + WATCHDOG.size - TORQUE.address)


class PortInUse(ServoError):
    """Another program has the serial port open."""


class NoAnswer(ServoError):
    """A servo did not reply in time."""

    def __init__(self, servo_id: int) -> None:
        super().__init__(f"Servo {servo_id} does not answer.")


class Condition(NamedTuple):
    torque: bool
    hardware_error: int
    watchdog: int


def require_sdk() -> Any:
    try:
        import dynamixel_sdk
    except ImportError as error:
        raise ServoError(
            f"The servos need {error.name}. Install it with: pip install 'morphquad[hardware]'"
        ) from error
    return dynamixel_sdk


class Wire:
    """One open bus, for one thread at a time. Every failure is a ServoError."""

    def __init__(self, port: str, baud: int) -> None:
        self._sdk = require_sdk()
        self._name = port
        self._packets = self._sdk.PacketHandler(2.0)
        with self._using_port():
            self._port = SleepingPort(port, baud, PATIENCE_S)

    def close(self) -> None:
        self._port.closePort()

    def read(self, servo_id: int, register: Register) -> int:
        return _signed(self._read_bytes(servo_id, register, _TRIES))

    def condition(self, servo_id: int, tries: int = _TRIES) -> Condition:
        data = self._read_bytes(servo_id, _CONDITION, tries)
        error = data[HARDWARE_ERROR.address - _CONDITION.address]
        return Condition(bool(data[0]), error, _signed(data[-1:]))

    def write(self, servo_id: int, register: Register, value: int) -> None:
        data = _encoded(value, register)
        for _ in range(_TRIES):
            with self._using_port():
                result, error = self._packets.writeTxRx(self._port, servo_id, *register, data)
            if result == _SUCCESS and error & ~_ALERT:
                reason = self._packets.getRxPacketError(error & ~_ALERT).partition("] ")[2]
                raise ServoError(
                    f"Servo {servo_id} refused {value} at address {register.address}: {reason}"
                )
            if result == _SUCCESS:
                return
        raise NoAnswer(servo_id)

    def sync_write(self, register: Register, values: Mapping[int, int]) -> None:
        group = self._sdk.GroupSyncWrite(self._port, self._packets, *register)
        for servo_id, value in values.items():
            group.addParam(servo_id, _encoded(value, register))
        with self._using_port():
            group.txPacket()

    def sync_read(self, register: Register, ids: Sequence[int]) -> dict[int, int]:
        """The values up to the first servo that is silent, since each waits for the one before."""
        group = self._sdk.GroupSyncRead(self._port, self._packets, *register)
        for servo_id in ids:
            group.addParam(servo_id)
        with self._using_port():
            group.txRxPacket()
        # The SDK's getData would give 0 for a silent servo, and report no error.
        answers = group.data_dict.items()
        return {key: _signed(data) for key, data in answers if len(data) == register.size}

    def scan(self) -> dict[int, int]:
        """The model number of every servo that answers, by id. Takes about a second."""
        with self._using_port():
            found, _ = self._packets.broadcastPing(self._port)
        return {servo_id: details[0] for servo_id, details in found.items()}

    def _read_bytes(self, servo_id: int, register: Register, tries: int) -> list[int]:
        for _ in range(tries):
            with self._using_port():
                data, result, error = self._packets.readTxRx(self._port, servo_id, *register)
            if result == _SUCCESS and not error & ~_ALERT and len(data) == register.size:
                return list(data)
        raise NoAnswer(servo_id)

    @contextmanager
    def _using_port(self) -> Iterator[None]:
        try:
            yield
        except (OSError, termios.error, ValueError) as error:
            number = getattr(error, "errno", None)
            if number in (errno.EWOULDBLOCK, errno.EBUSY):
                raise PortInUse(f"Another program is using {self._name}.") from None
            reason = os.strerror(number) if number else error
            raise ServoError(f"Cannot use the servo port {self._name}: {reason}.") from None


def _signed(data: Sequence[int]) -> int:
    return int.from_bytes(bytes(data), "little", signed=True)


def _encoded(value: int, register: Register) -> list[int]:
    return list(value.to_bytes(register.size, "little", signed=True))
