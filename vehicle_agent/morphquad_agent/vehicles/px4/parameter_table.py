"""Reads and writes PX4's parameters over a link that loses packets."""

import struct
from collections.abc import Callable, Iterable

from pymavlink.dialects.v20 import common as mavlink

from morphquad_agent.vehicles.px4.messages import ParamValue
from morphquad_agent.vehicles.px4.requirement import Values
from morphquad_agent.vehicles.px4.wire import MavlinkWire

_RETRY_S = 0.15
_TRIES = 6


def _value_of(message: ParamValue) -> float:
    """PX4 sends an integer as its four bytes in the float's place."""
    if message.param_type == mavlink.MAV_PARAM_TYPE_REAL32:
        return float(message.param_value)
    return int(struct.unpack("<i", struct.pack("<f", message.param_value))[0])


def _as_stored(value: int | float) -> int | float:
    return value if isinstance(value, int) else struct.unpack("<f", struct.pack("<f", value))[0]


class ParameterTable:
    """Keeps a copy of some parameters. `names` lists them, given the values read so far."""

    def __init__(self, wire: MavlinkWire, names: Callable[[Values], Iterable[str]]) -> None:
        self.values: dict[str, float] = {}
        """A parameter that PX4 does not answer for is left out."""
        self.complete = False
        """Whether every parameter has been read, or given up on, since PX4 started."""
        self.names = names
        self._wire = wire
        self._asked: set[str] = set()
        self._listed = False
        # For each name: the tries left, and when the next is due.
        self._reading: dict[str, tuple[int, float]] = {}
        # For each name: the value, when it was first sent, and when it is next due.
        self._writing: dict[str, tuple[int | float, float, float]] = {}

    @property
    def busy(self) -> bool:
        return bool(self._reading or self._writing) or not self._listed

    def forget(self) -> None:
        self.values, self.complete, self._writing, self._asked = {}, False, {}, set()
        self.read_again()

    def read_again(self) -> None:
        """One that PX4 did not have last time is asked for only once."""
        self._reading = {name: (_TRIES if name in self.values else 1, 0.0) for name in self._asked}
        self._listed = False

    def keep_at(self, name: str, value: int | float, now: float) -> None:
        """Write a value of the parameter's own type, unless PX4 has it, until PX4 echoes it."""
        held = self._writing[name][0] if name in self._writing else self.values.get(name)
        if held != (value := _as_stored(value)):
            self._writing[name] = (value, now, now)

    def longest_write_s(self, now: float) -> float:
        return max((now - since for _, since, _ in self._writing.values()), default=0.0)

    def stop_writing(self) -> None:
        self._writing.clear()

    def take(self, message: ParamValue) -> None:
        if (name := message.param_id) not in self._asked:
            return
        value = _value_of(message)
        # A pin that has become a rotor's has settings that were not listed before.
        self._listed = self._listed and (self.values.get(name) == value or name in self._writing)
        self.values[name] = value
        self._reading.pop(name, None)
        if name in self._writing and self._writing[name][0] == value:
            del self._writing[name]

    def step(self, now: float) -> None:
        """At most one message, so that PX4's answers do not crowd out its streams."""
        mav, target = self._wire.mav, self._wire.target
        for name, (value, since, due) in self._writing.items():
            if now >= due:
                self._send(name, value)
                self._writing[name] = (value, since, now + _RETRY_S)
                return
        if not self._listed:
            new = [name for name in self.names(self.values) if name not in self._asked]
            self._asked.update(new)
            self._reading |= dict.fromkeys(new, (_TRIES, 0.0))
            self._listed = True
        for name, (tries, due) in list(self._reading.items()):
            if now < due:
                continue
            # It goes to the back, so that names which PX4 lacks do not hold up the others.
            del self._reading[name]
            if tries:
                mav.param_request_read_send(*target, name.encode(), -1)
                self._reading[name] = (tries - 1, now + _RETRY_S)
                return
            self.values.pop(name, None)
        self.complete = self.complete or not self._reading

    def _send(self, name: str, value: int | float) -> None:
        kind = mavlink.MAV_PARAM_TYPE_REAL32
        if isinstance(value, int):
            (value,) = struct.unpack("<f", struct.pack("<i", value))
            kind = mavlink.MAV_PARAM_TYPE_INT32
        self._wire.mav.param_set_send(*self._wire.target, name.encode(), value, kind)
