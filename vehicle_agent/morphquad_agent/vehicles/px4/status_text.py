"""PX4's status text as notices."""

import zlib

from pymavlink.dialects.v20 import common as mavlink

from morphquad_agent.protocol.events import Level, Notice
from morphquad_agent.vehicles.px4.messages import TextChunk

_CHUNK_CHARACTERS = 50
_MAX_CHARACTERS = 400
_NEXT_CHUNK_S = 0.5
# PX4 repeats a failing check every few seconds.
_REPEAT_S = 10.0
_REMEMBERED = 64


def _level(severity: int) -> Level:
    if severity <= mavlink.MAV_SEVERITY_CRITICAL:
        return "critical"
    return "warning" if severity <= mavlink.MAV_SEVERITY_WARNING else "info"


class StatusText:
    def __init__(self) -> None:
        self.last_complaint = ""
        self._chunks: dict[int, str] = {}
        self._id, self._severity, self._due = 0, 0, 0.0
        self._told_at: dict[str, float] = {}

    def take(self, message: TextChunk, now: float) -> list[Notice]:
        if message.severity >= mavlink.MAV_SEVERITY_DEBUG:
            return []
        notices = self._finish(now) if message.id != self._id else []
        self._chunks[message.chunk_seq] = message.text
        self._id, self._severity, self._due = message.id, message.severity, now + _NEXT_CHUNK_S
        if message.id == 0 or len(message.text) < _CHUNK_CHARACTERS:
            notices += self._finish(now)
        return notices

    def overdue(self, now: float) -> list[Notice]:
        """The parts that arrived of a long text whose last part was lost."""
        return self._finish(now) if self._chunks and now > self._due else []

    def _finish(self, now: float) -> list[Notice]:
        whole = "".join(chunk for _, chunk in sorted(self._chunks.items()))
        self._chunks.clear()
        if not (text := " ".join(whole[:_MAX_CHARACTERS].split())):
            return []
        if (level := _level(self._severity)) != "info":
            self.last_complaint = text
        if text in self._told_at and now - self._told_at[text] < _REPEAT_S:
            return []
        self._told_at[text] = now
        if len(self._told_at) > _REMEMBERED:
            del self._told_at[next(iter(self._told_at))]
        # An alert replaces another of its code. Warnings all stay, but only the newest info.
        code = "px4" if level == "info" else f"px4_{zlib.crc32(text.encode()):08x}"
        return [Notice(level, code, f"PX4: {text}", None)]
