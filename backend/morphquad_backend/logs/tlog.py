"""MAVLink telemetry logs. They are timed by the station's clock, which runs on through a reboot."""

import re
from array import array
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from pymavlink.dialects.v20 import ardupilotmega as mavlink

from morphquad_agent.recorder import Rows
from morphquad_backend.logs import frames
from morphquad_backend.logs.log import (
    ATTITUDE,
    CUT_SHORT,
    POSITION,
    SECOND,
    Content,
    Log,
    Progress,
    mapped,
    nothing_found,
)
from morphquad_backend.logs.streams import Stream, assemble
from morphquad_missions.importers.geodesy import Home

Sender = tuple[int, int]

_LOCAL, _GLOBAL = "LOCAL_POSITION_NED", "GLOBAL_POSITION_INT"
_QUATERNION, _ANGLES = "ATTITUDE_QUATERNION", "ATTITUDE"
_POSITION_TARGET, _ATTITUDE_TARGET = "POSITION_TARGET_LOCAL_NED", "ATTITUDE_TARGET"
_ESTIMATES = (_LOCAL, _GLOBAL, _QUATERNION, _ANGLES)
_FIELDS = {
    _LOCAL: ("x", "y", "z"),
    _GLOBAL: ("lat", "lon", "relative_alt"),
    _QUATERNION: ("q1", "q2", "q3", "q4"),
    _ANGLES: ("roll", "pitch", "yaw"),
    _POSITION_TARGET: ("x", "y", "z", "type_mask", "coordinate_frame"),
    _ATTITUDE_TARGET: ("q", "type_mask"),
}
_START = re.compile(rb"\x00[\x00-\x0e].{6}[\xfd\xfe]", re.DOTALL)
_STAMP_BYTES, _LONGEST_FRAME = 8, 280


class _Messages:
    """Rows of the stamp, the time since boot and the wanted fields, by sender and name."""

    def __init__(self, content: Content, progress: Progress) -> None:
        self.warnings: list[str] = []
        self.senders: set[Sender] = set()
        self.stamps = array("q")
        self._values: dict[tuple[Sender, str], array[float]] = defaultdict(lambda: array("d"))
        decoder = mavlink.MAVLink(None)
        for micros, name, frame in _frames(content, self.warnings, progress):
            sender = (frame[3], frame[4]) if frame[0] == 0xFE else (frame[5], frame[6])
            self.senders.add(sender)
            self.stamps.append(micros * 1000)
            if name in _FIELDS:
                message, row = decoder.decode(bytearray(frame)), self._values[sender, name]
                row.extend((micros, message.time_boot_ms))
                for field in _FIELDS[name]:
                    value = getattr(message, field)
                    row.extend(value if field == "q" else [value])

    def rows(self, sender: Sender, name: str) -> Rows:
        width = 2 + len(_FIELDS[name]) + (3 if name == _ATTITUDE_TARGET else 0)
        return np.array(self._values.get((sender, name), ()), float).reshape(-1, width)


def _frames(
    content: Content, warnings: list[str], progress: Progress
) -> Iterator[tuple[int, str, bytes]]:
    """Those with a right checksum. pymavlink's own reader loses its place after junk."""
    at, done, junk, size = 0, 0, 0, len(content)
    while found := _START.search(content, at):
        start = found.end() - 1
        head = content[start : start + 10].ljust(10, b"\0")
        if head[0] == 0xFE:
            kind, checked, signature = head[5], 6 + head[1], 0
        else:
            kind, checked = int.from_bytes(head[7:], "little"), 10 + head[1]
            signature = 13 * (head[2] & 1)
        end, known = start + checked + 2 + signature, mavlink.mavlink_map.get(kind)
        frame = content[start:end]
        if end > size:
            sound = False
        elif known:
            crc = mavlink.x25crc(frame[1:checked] + bytes([known.crc_extra])).crc
            sound = crc == int.from_bytes(frame[checked : checked + 2], "little")
        else:
            sound = end == size or _START.match(content, end) is not None
        if not sound:
            at = found.start() + 1
            continue
        junk += found.start() - done
        at = done = end
        progress(at / size)
        if known:
            yield int.from_bytes(content[found.start() : start], "big"), known.msgname, frame
    if 0 < size - done < _STAMP_BYTES + _LONGEST_FRAME:
        warnings.append(CUT_SHORT)
    else:
        junk += size - done
    if junk:
        warnings.append(f"{junk:,} bytes are not sound MAVLink messages, and were skipped.")


def read(path: Path, progress: Progress) -> Log:
    with mapped(path) as content:
        messages = _Messages(content, progress)
    warnings = messages.warnings
    counts = Counter(
        {
            s: sum(len(messages.rows(s, name)) for name in _ESTIMATES)
            for s in sorted(messages.senders)
        }
    )
    if not counts.total():
        raise nothing_found("position or attitude", warnings)
    vehicle = counts.most_common(1)[0][0]
    if others := [f"{system}/{part}" for system, part in counts if (system, part) != vehicle]:
        used = f"system {vehicle[0]}, component {vehicle[1]}"
        warnings.append(f"Only {used} is used. Other senders: {', '.join(others[:12])}.")
    rows = {name: messages.rows(vehicle, name) for name in _FIELDS}
    rows[_GLOBAL] = rows[_GLOBAL][rows[_GLOBAL][:, 2:4].any(axis=1)]  # Zeros until a fix.
    # Local targets mean nothing beside a position with another origin.
    local = len(rows[_LOCAL]) and (len(rows[_POSITION_TARGET]) or not len(rows[_GLOBAL]))
    position = _LOCAL if local or len(rows[_LOCAL]) >= len(rows[_GLOBAL]) else _GLOBAL
    attitude = _QUATERNION if len(rows[_QUATERNION]) else _ANGLES
    estimates = [_stream(name, rows[name]) for name in (position, attitude) if len(rows[name])]
    targets = [_POSITION_TARGET, _ATTITUDE_TARGET] if position == _LOCAL else [_ATTITUDE_TARGET]
    setpoints = [_stream(name, rows[name]) for name in targets]
    log = assemble("tlog", estimates, setpoints, warnings, _span(messages.stamps))
    clock = max((rows[name] for name in _ESTIMATES), key=len)
    for row in np.flatnonzero(np.diff(clock[:, 1]) < -2000)[:10] + 1:
        at_s = clock[row, 0] / 1e6 - log.origin_s
        warnings.append(f"The vehicle rebooted before {at_s:.0f} s; its origin may have moved.")
    return log


def _span(stamps: "array[int]") -> tuple[int, int]:
    """Of the whole file. Stamps have no checksum, so one far from the next is not trusted."""
    ordered = np.sort(stamps)
    close = np.flatnonzero(np.diff(ordered) < 10 * SECOND)
    first, last = (close[0], close[-1] + 1) if len(close) else (0, -1)
    return int(ordered[first]), int(ordered[last])


def _stream(name: str, rows: Rows) -> Stream:
    values = list(rows[:, 2:].T)
    if name == _LOCAL:
        columns = frames.position_from_ned(*values)
    elif name == _GLOBAL:
        degrees = rows[:, 2:4] / 1e7
        home = Home(degrees[0, 0], degrees[0, 1], None)
        east, north = np.array([home.east_north(*place) for place in degrees]).T
        columns = {"x": east, "y": north, "z": values[2] / 1000}
    elif name == _QUATERNION:
        columns = frames.attitude_from_ned(*values)
    elif name == _ANGLES:
        columns = frames.attitude_from_ned_angles(*values)
    elif name == _POSITION_TARGET:
        mask = np.where(values[4] == mavlink.MAV_FRAME_LOCAL_NED, values[3], 7)
        ned = frames.without_ignored(dict(zip(POSITION, values, strict=False)), mask)
        columns = frames.as_reference(frames.position_from_ned(*ned.values()))
    else:
        ned = frames.without_ignored(dict(zip(ATTITUDE, values, strict=False)), values[4])
        columns = frames.as_reference(frames.attitude_from_ned(*ned.values()))
    return Stream(name, rows[:, 0].astype(np.int64) * 1000, columns)
