"""From north-east-down and forward-right-down to east-north-up and forward-left-up."""

import numpy as np
from numpy.typing import ArrayLike

from morphquad_agent.recorder import Rows
from morphquad_backend.logs.log import ATTITUDE, Columns


def _floats(values: ArrayLike) -> Rows:
    return np.asarray(values, float)


def position_from_ned(north: ArrayLike, east: ArrayLike, down: ArrayLike) -> Columns:
    return {"x": _floats(east), "y": _floats(north), "z": -_floats(down)}


def attitude_from_ned(*quaternion_wxyz: ArrayLike) -> Columns:
    """(0, √½, √½, 0) ⊗ q ⊗ (0, 1, 0, 0), multiplied out so that NaN passes through."""
    w, x, y, z = (_floats(part) * np.sqrt(0.5) for part in quaternion_wxyz)
    return dict(zip(ATTITUDE, (w + z, x + y, x - y, w - z), strict=True))


def attitude_from_ned_angles(*roll_pitch_yaw_rad: ArrayLike) -> Columns:
    halves = np.array(roll_pitch_yaw_rad, float) / 2
    (cr, cp, cy), (sr, sp, sy) = np.cos(halves), np.sin(halves)
    return attitude_from_ned(
        cr * cp * cy + sr * sp * sy,
        sr * cp * cy - cr * sp * sy,
        cr * sp * cy + sr * cp * sy,
        cr * cp * sy - sr * sp * cy,
    )


def as_reference(columns: Columns) -> Columns:
    return {f"ref_{name}": values for name, values in columns.items()}


def without_ignored(columns: Columns, type_mask: ArrayLike) -> Columns:
    """Applies the mask of a MAVLink or MAVROS target, in the frame that the target is in."""
    bits = {"x": 1, "y": 2, "z": 4} | dict.fromkeys(ATTITUDE, 128)
    mask = np.asarray(type_mask).astype(np.int64)
    return {name: np.where(mask & bits[name], np.nan, values) for name, values in columns.items()}
