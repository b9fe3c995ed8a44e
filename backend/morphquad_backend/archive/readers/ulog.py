"""PX4 ULog, through pyulog."""

import io
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

import numpy as np
from pyulog import ULog

from morphquad_backend.archive.readers import frames
from morphquad_backend.archive.readers.log import (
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
from morphquad_backend.archive.readers.streams import Stream, assemble

# `trajectory_setpoint` is only the position controller's input, and is often NaN.
_POSITION, _POSITION_SETPOINT = "vehicle_local_position", "vehicle_local_position_setpoint"
_ATTITUDE, _ATTITUDE_SETPOINT = "vehicle_attitude", "vehicle_attitude_setpoint"
_GPS = "vehicle_gps_position"
_TOPICS = [_POSITION, _POSITION_SETPOINT, _ATTITUDE, _ATTITUDE_SETPOINT, _GPS]
_HEADER_BYTES = 16


def read(path: Path, progress: Progress) -> Log:
    if path.stat().st_size < _HEADER_BYTES:
        raise LogError("the log is cut short within its header")
    # pyulog prints its complaints.
    with _Reader(_WatchedFile(path, progress)) as file, redirect_stdout(io.StringIO()):
        ulog = ULog(file, _TOPICS)
    warnings = [DAMAGED] if ulog.file_corruption else []
    with mapped(path) as content:
        if ulog.has_data_appended:
            warnings.append("The log ends with a crash dump, so it may be incomplete.")
        elif _ends_within_a_message(content):
            warnings.insert(0, CUT_SHORT)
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


def _ends_within_a_message(content: Content) -> bool:
    """pyulog stops there in silence."""
    sync = content.rfind(ULog.SYNC_BYTES)
    at, size = sync + len(ULog.SYNC_BYTES) if sync >= 0 else _HEADER_BYTES, len(content)
    while at + 3 <= size:
        at += 3 + content[at] + (content[at + 1] << 8)
    return at != size


class _WatchedFile(io.FileIO):
    def __init__(self, path: Path, progress: Progress) -> None:
        super().__init__(path)
        self.size = path.stat().st_size
        self._progress = progress

    def readinto(self, buffer: Any) -> int | None:  # type: ignore[override]
        self._progress(self.tell() / self.size)
        return super().readinto(buffer)


class _Reader(io.BufferedReader):
    """After a short read among damaged definitions, pyulog steps back too far and would loop."""

    def __init__(self, file: _WatchedFile) -> None:
        super().__init__(file, 1 << 18)
        self._size = file.size
        self._returns_left = 8

    def seek(self, offset: int, whence: int = io.SEEK_SET, /) -> int:
        if whence == io.SEEK_CUR and self.tell() == self._size:
            self._returns_left -= 1
            if self._returns_left < 0 or -offset > self._size:
                return self._size
        return super().seek(offset, whence)
