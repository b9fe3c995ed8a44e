"""ArduPilot DataFlash. Its controllers log each setpoint in one record with the estimate."""

from collections import defaultdict
from pathlib import Path

import numpy as np
from pymavlink.DFReader import FORMAT_TO_STRUCT

from morphquad_backend.logs import frames
from morphquad_backend.logs.log import (
    CUT_SHORT,
    DAMAGED,
    SECOND,
    Columns,
    Content,
    Log,
    Progress,
    Stamps,
    date_of,
    mapped,
)
from morphquad_backend.logs.streams import Stream, assemble, without_strays

_MARK, _FMT, _FMT_BYTES = b"\xa3\x95", 0x80, 89
_FILTERS = ("XKF1", "NKF1", "EKF1")
# For each axis, newest firmware first: the record, estimate, setpoint, and factor to our metres.
_CONTROLLERS: dict[str, list[tuple[str, str, str, float]]] = {
    "x": [("PSCE", "PE", "TPE", 1), ("PSC", "PY", "TPY", 1), ("NTUN", "PosY", "DPosY", 0.01)],
    "y": [("PSCN", "PN", "TPN", 1), ("PSC", "PX", "TPX", 1), ("NTUN", "PosX", "DPosX", 0.01)],
    "z": [("PSCD", "PD", "TPD", -1), ("PSCZ", "PZ", "TPZ", 1), ("CTUN", "Alt", "DAlt", 1)],
}
_WANTED = {"ATT", "GPS", "FMTU", *_FILTERS, *(c[0] for cs in _CONTROLLERS.values() for c in cs)}
_GPS_EPOCH_S, _LEAP_SECONDS, _WEEK_S = 315_964_800, 18, 604_800


class _Records:
    """The wanted records, framed here so that damage and a cut can be reported."""

    def __init__(self, content: Content, progress: Progress) -> None:
        self.warnings: list[str] = []
        self.formats: dict[str, tuple[int, str, list[str]]] = {}
        self._bodies: dict[int, bytearray] = defaultdict(bytearray)
        lengths, kept = {_FMT: _FMT_BYTES}, set()
        at, size = 0, len(content)
        while at < size:
            head = content[at : at + 3]
            length = lengths.get(head[2], 0) if head[:2] == _MARK and len(head) == 3 else 0
            end = at + length
            if end > size or (len(head) < 3 and _MARK.startswith(head)):
                self.warnings.insert(0, CUT_SHORT)
                break
            if not length:
                if (at := content.find(_MARK, at + 1)) < 0:
                    break  # Flash chips pad the last page.
                self.warnings[:] = [DAMAGED]
                continue
            if head[2] in kept:
                self._bodies[head[2]] += content[at + 3 : end]
                progress(at / size)
            elif head[2] == _FMT and content[at + 3] not in lengths and content[at + 4] > 3:
                kind, lengths[content[at + 3]] = content[at + 3], content[at + 4]
                name, codes, labels = (
                    content[at + first : at + last].split(b"\0")[0].decode("latin-1")
                    for first, last in ((5, 9), (9, 25), (25, 89))
                )
                if name in _WANTED and _record_bytes(codes, labels) == lengths[kind]:
                    self.formats[name] = kind, codes, labels.split(",")
                    kept.add(kind)
                elif name in _WANTED:
                    self.warnings[:] = [DAMAGED]
            at = end

    def defines(self, name: str, *labels: str) -> bool:
        return name in self.formats and set(labels) <= set(self.formats[name][2])

    def fields(self, name: str) -> Columns:
        kind, codes, labels = self.formats[name]
        rows = np.frombuffer(self._bodies[kind], _dtype(codes))
        return {
            label: rows[field].astype(float) * (FORMAT_TO_STRUCT[code][1] or 1)
            for label, code, field in zip(labels, codes, rows.dtype.names or (), strict=True)
            if rows[field].dtype.kind != "S"
        }

    def in_centimetres(self, name: str, label: str) -> bool:
        """By the log's table of multipliers, in which B is a hundredth."""
        if not self.defines("FMTU", "FmtType", "MultIds"):
            return False
        kind, codes, labels = self.formats["FMTU"]
        for row in np.frombuffer(self._bodies[kind], _dtype(codes)).tolist():
            if row[labels.index("FmtType")] == self.formats[name][0]:
                place = self.formats[name][2].index(label)
                return bool(row[labels.index("MultIds")][place : place + 1] == b"B")
        return False


def _dtype(codes: str) -> np.dtype[np.void]:
    kinds = (FORMAT_TO_STRUCT[code][0] for code in codes)
    return np.dtype([("", f"S{kind[:-1]}" if kind[-1] == "s" else f"<{kind}") for kind in kinds])


def _record_bytes(codes: str, labels: str) -> int | None:
    sound = set(codes) <= FORMAT_TO_STRUCT.keys() and len(codes) == labels.count(",") + 1
    return 3 + _dtype(codes).itemsize if sound else None


def read(path: Path, progress: Progress) -> Log:
    with mapped(path) as content:
        records = _Records(content, progress)
    filtered = [without_strays(each, records.warnings) for each in _filtered_position(records)]
    streams = [*_attitude(records)]
    for axis in _CONTROLLERS:
        controlled = _controlled(records, axis)
        streams += controlled
        for each in filtered:
            rest = _far_from(controlled[0].stamps, each.stamps) if controlled else slice(None)
            streams.append(Stream(each.name, each.stamps[rest], {axis: each.columns[axis][rest]}))
    log = assemble("dataflash", streams, [], records.warnings)
    if (boot_s := _boot_time(records)) is not None:
        log.started_at = date_of(boot_s + log.origin_s)
    return log


def _stamps(fields: Columns) -> Stamps:
    micros = fields["TimeUS"] if "TimeUS" in fields else fields["TimeMS"] * 1000
    return micros.astype(np.int64) * 1000


def _attitude(records: _Records) -> list[Stream]:
    angles = ("Roll", "Pitch", "Yaw")
    if not records.defines("ATT", *angles):
        return []
    fields = records.fields("ATT")
    columns = frames.attitude_from_ned_angles(*(np.radians(fields[name]) for name in angles))
    if records.defines("ATT", *(f"Des{name}" for name in angles)):
        wanted = (np.radians(fields[f"Des{name}"]) for name in angles)
        columns |= frames.as_reference(frames.attitude_from_ned_angles(*wanted))
    return [Stream("ATT", _stamps(fields), columns)]


def _controlled(records: _Records, axis: str) -> list[Stream]:
    for name, estimate, setpoint, factor in _CONTROLLERS[axis]:
        if not records.defines(name, estimate, setpoint):
            continue
        fields = records.fields(name)
        unit = 0.01 if name == "PSC" and records.in_centimetres(name, estimate) else factor
        columns = {axis: fields[estimate] * unit, f"ref_{axis}": fields[setpoint] * unit}
        # Firmware that defines the newer record writes it whenever the axis is controlled.
        return [Stream(name, _stamps(fields), columns)] if len(columns[axis]) else []
    return []


def _filtered_position(records: _Records) -> list[Stream]:
    """The first filter's position, for the times when no controller logs one."""
    for name in _FILTERS:
        if records.defines(name, "PN", "PE", "PD") and len((fields := records.fields(name))["PN"]):
            position = frames.position_from_ned(fields["PN"], fields["PE"], fields["PD"])
            stream = Stream(name, _stamps(fields), position)
            return [stream.take(fields["C"] == 0) if "C" in fields else stream]
    return []


def _far_from(others: Stamps, stamps: Stamps) -> np.typing.NDArray[np.bool_]:
    others, margin = np.sort(others), SECOND // 4
    first, last = (np.searchsorted(others, stamps + shift) for shift in (-margin, margin))
    return np.asarray(first == last)


def _boot_time(records: _Records) -> float | None:
    """In seconds since 1970, from the last fix."""
    for week, millis, clock, unit in (
        ("GWk", "GMS", "TimeUS", 1e-6),
        ("Week", "TimeMS", "T", 1e-3),
    ):
        if records.defines("GPS", week, millis, clock):
            gps = records.fields("GPS")
            for row in np.flatnonzero(gps[week] > 0)[-1:]:
                since_s = gps[week][row] * _WEEK_S + gps[millis][row] / 1000 - _LEAP_SECONDS
                return float(_GPS_EPOCH_S + since_s - gps[clock][row] * unit)
    return None
