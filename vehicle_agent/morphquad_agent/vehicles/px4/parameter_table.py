"""Reads and writes PX4's parameters over a link that loses packets."""

import struct
from collections.abc import Iterable

from pymavlink.dialects.v20 import common as mavlink

from morphquad_agent.vehicles.px4.wire import Message, Wire

_RETRY_S = 0.15
_TRIES = 6


def _value_of(message: Message) -> float:
    """PX4 sends an integer as its four bytes in the float's place."""
    if message.param_type == mavlink.MAV_PARAM_TYPE_REAL32:
        return float(message.param_value)
    return int(struct.unpack("<i", struct.pack("<f", message.param_value))[0])


class ParameterTable:
    def __init__(self, wire: Wire, names: Iterable[str]) -> None:
        self.values: dict[str, float] = {}
        """A parameter that PX4 does not answer for is left out."""
        self.complete = False
        """Each has been answered for, or given up on, since the autopilot started."""
        self._wire = wire
        self._names = tuple(names)
        # For each name: the tries left, and when the next is due.
        self._reading: dict[str, tuple[int, float]] = {}
        # For each name: the value, when it was first sent, and when it is next due.
        self._writing: dict[str, tuple[int, float, float]] = {}

    @property
    def busy(self) -> bool:
        return bool(self._reading or self._writing)

    def forget(self) -> None:
        self.values, self.complete, self._writing = {}, False, {}
        self.read_again()

    def read_again(self) -> None:
        self._reading = dict.fromkeys(self._names, (_TRIES, 0.0))

    def keep_at(self, name: str, value: int, now: float) -> None:
        """Write an integer, unless PX4 has it already, until PX4 echoes it."""
        held = self._writing[name][0] if name in self._writing else self.values.get(name)
        if held != value:
            self._writing[name] = (value, now, now)

    def longest_write_s(self, now: float) -> float:
        return max((now - since for _, since, _ in self._writing.values()), default=0.0)

    def stop_writing(self) -> None:
        self._writing.clear()

    def take(self, message: Message) -> None:
        if (name := message.param_id) not in self._names:
            return
        self.values[name] = _value_of(message)
        self._reading.pop(name, None)
        if name in self._writing and self._writing[name][0] == self.values[name]:
            del self._writing[name]

    def step(self, now: float) -> None:
        """At most one message, so that PX4's answers do not crowd out its streams."""
        mav, target = self._wire.mav, self._wire.target
        for name, (value, since, due) in self._writing.items():
            if now >= due:
                (raw,) = struct.unpack("<f", struct.pack("<i", value))
                mav.param_set_send(*target, name.encode(), raw, mavlink.MAV_PARAM_TYPE_INT32)
                self._writing[name] = (value, since, now + _RETRY_S)
                return
        for name, (tries, due) in self._reading.items():
            if now < due:
                continue
            if tries:
                mav.param_request_read_send(*target, name.encode(), -1)
                self._reading[name] = (tries - 1, now + _RETRY_S)
            else:
                del self._reading[name]
                self.values.pop(name, None)
            return
        self.complete = self.complete or not self._reading
