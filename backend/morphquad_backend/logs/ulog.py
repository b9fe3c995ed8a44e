"""PX4 ULog, through pyulog."""

import io
import struct
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

import numpy as np
from pyulog import ULog

from morphquad_backend.logs import frames
from morphquad_backend.logs.log import (
    CUT_SHORT,
    DAMAGED,
    Columns,
    Content,
    Log,
    LogError,
    Progress,
    date_of,
    mapped,
)
from morphquad_backend.logs.streams import Stream, assemble

# `trajectory_setpoint` is only the position controller's input, and is often NaN.
_POSITION, _POSITION_SETPOINT = "vehicle_local_position", "vehicle_local_position_setpoint"
_ATTITUDE, _ATTITUDE_SETPOINT = "vehicle_attitude", "vehicle_attitude_setpoint"
_GPS = "vehicle_gps_position"
_TOPICS = [_POSITION, _POSITION_SETPOINT, _ATTITUDE, _ATTITUDE_SETPOINT, _GPS]
_HEADER_BYTES = 16
_MESSAGE = struct.Struct("<HBH")
_KINDS = frozenset(b"ABCDFILMOPQRS")
_SUBSCRIPTION, _FLAGS, _DATA = b"ABD"


def read(path: Path, progress: Progress) -> Log:
    if path.stat().st_size < _HEADER_BYTES:
        raise LogError("the log is cut short within its header")
    with mapped(path) as content:
        slim, is_cut = _slimmed(content, progress)
    source = io.FileIO(path) if slim is None else io.BytesIO(slim)
    with _Reader(source) as file, redirect_stdout(io.StringIO()):  # pyulog prints its complaints.
        ulog = ULog(file, _TOPICS)
    warnings = [CUT_SHORT] if is_cut else []
    if ulog.has_data_appended:
        warnings.append("The log ends with a crash dump, so it may be incomplete.")
    if ulog.file_corruption or (slim is None and not ulog.has_data_appended):
        warnings.append(DAMAGED)
    if lost_ms := sum(dropout.duration for dropout in ulog.dropouts):
        warnings.append(f"The logger dropped {lost_ms} ms of data.")
    topics = {each.name: each.data for each in ulog.data_list if each.multi_id == 0}
    estimates, setpoints = [], []
    for name, data in topics.items():
        stamps = data["timestamp"].astype(np.int64) * 1000
        if name in (_POSITION, _ATTITUDE) and (columns := _pose(data, "q")):
            estimates.append(Stream(name, stamps, columns))
        elif name != _GPS and (columns := _pose(data, "q_d")):
            setpoints.append(Stream(name, stamps, frames.as_reference(columns)))
    log = assemble("ulog", estimates, setpoints, warnings)
    gps = topics.get(_GPS, {})
    if not log.started_at and "time_utc_usec" in gps:
        boot_s = (int(gps["time_utc_usec"][-1]) - int(gps["timestamp"][-1])) / 1e6
        log.started_at = date_of(boot_s + log.origin_s)
    return log


def _pose(data: dict[str, Any], quaternion: str) -> Columns:
    parts = [f"{quaternion}[{index}]" for index in range(4)]
    if data.keys() >= set(parts):
        return frames.attitude_from_ned(*(data[part] for part in parts))
    if data.keys() >= set("xyz"):
        return frames.position_from_ned(data["x"], data["y"], data["z"])
    return {}


def _slimmed(content: Content, progress: Progress) -> tuple[bytes | None, bool]:
    """The log without other topics' samples, and whether it ends within a message.

    pyulog's own filter saves little time, and it passes over a cut in silence. None leaves an
    irregular file to pyulog's recovery.
    """
    kept, unwanted = bytearray(content[:_HEADER_BYTES]), set()
    at, size, unpack = _HEADER_BYTES, len(content), _MESSAGE.unpack_from
    while at + _MESSAGE.size <= size:
        length, kind, topic_id = unpack(content, at)
        start, at = at, at + 3 + length
        if kind == _DATA and topic_id in unwanted:
            continue
        message = content[start:at]
        if kind not in _KINDS or (kind == _FLAGS and any(message[11:19])):
            return None, False
        if kind == _SUBSCRIPTION and message[6:].decode("latin-1") not in _TOPICS:
            unwanted.add(int.from_bytes(message[4:6], "little"))
        if at <= size:
            kept += message
            progress(at / size)
    return bytes(kept), at != size


class _Reader(io.BufferedReader):
    """After a short read among damaged definitions, pyulog steps back too far and would loop."""

    def __init__(self, file: Any) -> None:
        self._size: int = file.seek(0, io.SEEK_END)
        file.seek(0)
        super().__init__(file)
        self._returns_left = 8

    def seek(self, offset: int, whence: int = io.SEEK_SET, /) -> int:
        if whence == io.SEEK_CUR and self.tell() == self._size:
            self._returns_left -= 1
            if self._returns_left < 0 or -offset > self._size:
                return self._size
        return super().seek(offset, whence)
