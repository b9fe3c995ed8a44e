"""Attitudes off the hot path, as arrays of w, x, y, z. SciPy does the mathematics."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.transform import Rotation

from morphquad_missions.compiled import Array

LEVEL: Array = np.array([1.0, 0.0, 0.0, 0.0])
Y_AXIS, Z_AXIS = np.eye(3)[1:]


def rotation_of(quaternion_wxyz: ArrayLike) -> Rotation:
    """SciPy's rotation for one quaternion, or for one in each row."""
    return Rotation.from_quat(np.array(quaternion_wxyz, float), scalar_first=True)


def quaternion_of(rotation: Rotation) -> Array:
    """SciPy's rotation as w, x, y, z."""
    return np.asarray(rotation.as_quat(scalar_first=True))


def from_rpy_deg(rpy: Sequence[float]) -> Array:
    """R = Rz(yaw)·Ry(pitch)·Rx(roll). Written out because long setpoint lists call it per row."""
    (cr, sr), (cp, sp), (cy, sy) = (
        (math.cos(math.radians(angle) / 2), math.sin(math.radians(angle) / 2)) for angle in rpy
    )
    return np.array(
        [
            cr * cp * cy + sr * sp * sy,
            sr * cp * cy - cr * sp * sy,
            cr * sp * cy + sr * cp * sy,
            cr * cp * sy - sr * sp * cy,
        ]
    )


def to_rpy_deg(quaternion_wxyz: ArrayLike) -> Array:
    """Roll, pitch and yaw in degrees: turns about the world's x, y and z, in that order."""
    rotation = rotation_of(quaternion_wxyz)
    return np.asarray(rotation.as_euler("xyz", degrees=True, suppress_warnings=True))


def unit(vector: ArrayLike) -> Array:
    """The vector scaled to a length of 1. It must not be zero."""
    values = np.asarray(vector, float)
    return np.asarray(values / np.linalg.norm(values))


def angle_between(a_wxyz: Array, b_wxyz: Array) -> float:
    """The angle of the shortest turn from one attitude to the other, in radians."""
    chord = min(np.linalg.norm(a_wxyz - b_wxyz), np.linalg.norm(a_wxyz + b_wxyz))
    return 4 * math.asin(chord / 2)


def from_axes(x: Array, y: Array) -> Array:
    """The attitude whose body x and y lie along these perpendicular unit vectors."""
    return quaternion_of(Rotation.from_matrix(np.column_stack([x, y, np.cross(x, y)])))


def facing(direction: ArrayLike) -> Array:
    """The attitude with body x along `direction` and body y horizontal."""
    x = unit(direction)
    left = np.cross(Z_AXIS, x)
    return from_axes(x, unit(left) if np.linalg.norm(left) > 1e-6 else Y_AXIS)


def levelled(quaternion_wxyz: Array) -> Array:
    """The nearest level attitude. Exactly upside down, it keeps the nose's heading."""
    w, x, y, z = quaternion_wxyz
    return unit([w, 0.0, 0.0, z] if math.hypot(w, z) > 1e-3 else [x, 0.0, 0.0, y])


def tilt(quaternion_wxyz: Array) -> float:
    """The angle between body z and the vertical, in radians."""
    w, x, y, z = quaternion_wxyz
    return 2 * math.atan2(math.hypot(x, y), math.hypot(w, z))
