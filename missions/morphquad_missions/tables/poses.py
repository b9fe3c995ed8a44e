"""Timed poses from a table: CSV with named columns, TUM or EuRoC."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.transform import Rotation

from morphquad_missions.compiled import Array
from morphquad_missions.documents.wording import quoted
from morphquad_missions.tables.layout import SPACES, Column
from morphquad_missions.tables.reader import Table, refusal

_TIME_NAMES = ("t", "time", "timestamp", "stamp", "times", "seconds", "sec", "secs", "elapsed")
_POSITION_NAMES = ("{}", "p{}", "t{}", "pos{}", "position{}", "prsr{}", "poseposition{}")
_QUATERNION_NAMES = ("q{}", "quat{}", "quaternion{}", "orientation{}", "qrs{}", "poseorientation{}")
_VELOCITY_NAMES = ("v{}", "vel{}", "velocity{}", "vrsr{}")
_ANGLES = ("roll", "pitch", "yaw")
_NAMES: dict[str, tuple[str, ...]] = {
    **{
        axis: (*(name.format(axis) for name in _POSITION_NAMES), direction)
        for axis, direction in zip("xyz", ("east", "north", "up"), strict=True)
    },
    **{f"q{axis}": tuple(name.format(axis) for name in _QUATERNION_NAMES) for axis in "wxyz"},
    **{f"v{axis}": tuple(name.format(axis) for name in _VELOCITY_NAMES) for axis in "xyz"},
    **{angle: (angle,) for angle in _ANGLES},
}
_TUM = ("t", "x", "y", "z", "qx", "qy", "qz", "qw")
_EUROC = ("t", "x", "y", "z", "qw", "qx", "qy", "qz")


def _units(factors: Mapping[str, float]) -> dict[str, float]:
    return {name: factor for names, factor in factors.items() for name in names.split("|")}


_SECONDS = _units(
    {"s|sec|seconds": 1, "ms": 1e-3, "us|µs|μs|usec": 1e-6, "ns|nsec": 1e-9, "min": 60}
)
_METRES = _units({"|m|metres|meters": 1, "cm": 0.01, "mm": 1e-3, "km": 1e3, "ft": 0.3048})
_METRES_A_SECOND = _units({"|m/s|m_s|m s^-1": 1, "cm/s": 0.01, "mm/s": 1e-3, "km/h": 1 / 3.6})
_DEGREES = _units({"|deg|degrees|°|º": 1, "rad|radians": 180 / math.pi})
# A stamp that counts from 1970 shows its unit by its size.
_EPOCH_UNITS = ((1e17, "ns"), (1e14, "us"), (1e11, "ms"), (0.0, "s"))


@dataclass(frozen=True, eq=False)
class Poses:
    """One entry for each row, in the file's order. An empty cell gives NaN."""

    source_format: str
    times: Array
    """Seconds on the file's own clock. They may repeat or run backward."""
    positions: Array
    quaternions: Array | None
    """Of unit length, as w, x, y, z."""
    rpy_deg: Array | None
    """Present if the table gives angles and no quaternion."""
    velocities: Array | None
    lines: NDArray[np.int64]
    unused: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def has_poses(table: Table, prefix: str) -> bool:
    """Whether there are columns such as `ref_x`, for the prefix `ref`."""
    return "x" in _named_columns(table.columns, prefix)


def read_poses(table: Table, prefix: str = "") -> Poses:
    """The times and poses in a table. `prefix` picks a set of columns, such as "ref"."""
    source_format, found = _find_columns(table, prefix)
    notes = list(table.notes)

    def read(keys: Sequence[str], units: Mapping[str, float] | None) -> Array | None:
        missing = [key for key in keys if key not in found]
        if len(missing) == len(keys):
            return None
        if missing:
            raise refusal(f"the table has no column {missing[0]}; it needs {', '.join(keys)}")
        return np.column_stack([_scaled(table, found[key], units) for key in keys])

    positions = read("xyz", _METRES)
    assert positions is not None
    quaternions, rpy = read(("qw", "qx", "qy", "qz"), None), None
    if quaternions is not None:
        quaternions = _normalized(quaternions, table)
        found = {key: index for key, index in found.items() if key not in _ANGLES}
    elif any(angle in found for angle in _ANGLES):
        rpy = _angles(table, found, notes)
        quaternions = np.full((len(rpy), 4), np.nan)
        if (known := ~np.isnan(rpy).any(axis=1)).any():
            turns = Rotation.from_euler("xyz", rpy[known], degrees=True)
            quaternions[known] = turns.as_quat(scalar_first=True)
    velocities = read(("vx", "vy", "vz"), _METRES_A_SECOND)
    titles = [column.title for column in table.columns] or [
        f"column {index + 1}" for index in range(table.layout.width)
    ]
    unused = [title for index, title in enumerate(titles) if title and index not in found.values()]
    times = _times(table, found["t"], notes)
    return Poses(
        source_format, times, positions, quaternions, rpy, velocities, table.lines, unused, notes
    )


def _find_columns(table: Table, prefix: str) -> tuple[str, dict[str, int]]:
    layout, found = table.layout, _named_columns(table.columns, prefix)
    if "x" in found and "t" in found:
        name = table.columns[found["x"]].name
        return {"prsrx": "euroc", "tx": "tum"}.get(name, "csv"), found
    # With spaces, a comment of eight words can pass for a header.
    if not table.columns or (layout.delimiter == SPACES and not found):
        if layout.width == len(_TUM) and layout.delimiter in (SPACES, "\t"):
            return "tum", {key: index for index, key in enumerate(_TUM)}
        if layout.width in (8, 17) and table.numbers(0)[0] > _EPOCH_UNITS[0][0]:
            return "euroc", {key: index for index, key in enumerate(_EUROC)}
        message = f"the table has {layout.width} columns and no header to say what they hold"
    else:
        titles = ", ".join(quoted(column.title) for column in table.columns[:12])
        message = f"none of the columns {titles} is {'the time' if 'x' in found else 'x'}"
    advice = "Name the columns t, x, y, z, and then roll, pitch, yaw or qw, qx, qy, qz."
    raise refusal(message, int(table.lines[0]), advice)


def _named_columns(columns: Sequence[Column], prefix: str) -> dict[str, int]:
    wanted = {key: [prefix + name for name in names] for key, names in _NAMES.items()}
    found = {}
    for key, names in {"t": list(_TIME_NAMES), **wanted}.items():
        for name in names:
            matches = [index for index, column in enumerate(columns) if column.name == name]
            if len(matches) > 1:
                raise refusal(f"two columns are called {quoted(name)}", None, "Keep one.")
            if matches:
                found[key] = matches[0]
                break
    return found


def _unit(table: Table, index: int) -> str:
    return table.columns[index].unit if table.columns else ""


def _scaled(table: Table, index: int, units: Mapping[str, float] | None) -> Array:
    unit = _unit(table, index)
    if units is not None and unit not in units:
        message = f"the unit of column {quoted(table.columns[index].title)} is unknown here"
        raise refusal(message, None, f"Use one of: {', '.join(filter(None, units))}.")
    return table.numbers(index) * (units[unit] if units else 1.0)


def _times(table: Table, index: int, notes: list[str]) -> Array:
    if (dates := table.dates(index)) is not None:
        return dates
    if _unit(table, index):
        return _scaled(table, index, _SECONDS)
    stamps = table.numbers(index)
    largest = np.nanmax(np.abs(stamps), initial=0.0)
    unit = next(unit for least, unit in _EPOCH_UNITS if largest >= least)
    if unit != "s":
        notes.append(f"The time has no unit. By its size it is read as {unit} since 1970.")
    return stamps * _SECONDS[unit]


def _angles(table: Table, found: Mapping[str, int], notes: list[str]) -> Array:
    rpy = np.zeros((len(table.lines), 3))
    unlabelled = []
    for axis, angle in enumerate(_ANGLES):
        if angle in found:
            rpy[:, axis] = _scaled(table, found[angle], _DEGREES)
            unlabelled += [] if _unit(table, found[angle]) else [axis]
    if unlabelled:
        values = np.nan_to_num(rpy[:, unlabelled])
        if np.abs(values).max() < 6.3 and (values % 1).any():
            raise refusal(
                "the angles have no unit, and are small enough to be degrees or radians",
                int(table.lines[(values % 1).any(axis=1).argmax()]),
                "Name the unit in the header, as in `yaw [deg]` or `yaw [rad]`.",
            )
        notes.append("The angles have no unit, and are read as degrees.")
    return rpy


def _normalized(quaternions: Array, table: Table) -> Array:
    lengths = np.linalg.norm(np.clip(quaternions, -1e6, 1e6), axis=1)
    if (wrong := np.abs(lengths - 1) > 0.02).any():
        row = int(wrong.argmax())
        message = f"a quaternion must have length 1, but this one has {lengths[row]:.3g}"
        raise refusal(message, int(table.lines[row]))
    return np.asarray(quaternions / lengths[:, None])
