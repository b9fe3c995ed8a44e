"""Primitive shapes. The simulator, the clearance check and the page all use the same ones."""

import math
from dataclasses import dataclass
from typing import Literal, cast

import numpy as np
from numpy.typing import ArrayLike

from morphquad_missions.quaternions import Quat
from morphquad_missions.rotations import unit
from morphquad_missions.vectors import Vec

Shape = Literal["box", "cylinder", "capsule", "sphere"]


@dataclass(frozen=True)
class Solid:
    """`size` is half extents for a box, otherwise (radius, half length along local z, 0)."""

    shape: Shape
    position: Vec
    quaternion: Quat
    size: Vec
    part: str = "fixed"


def _floats(values: ArrayLike) -> tuple[float, ...]:
    return tuple(np.asarray(values, float).tolist())


def _solid(
    shape: Shape, center: ArrayLike, attitude: ArrayLike, size: ArrayLike, part: str
) -> Solid:
    position, half = cast(Vec, _floats(center)), cast(Vec, _floats(size))
    return Solid(shape, position, cast(Quat, _floats(attitude)), half, part)


def box(center: ArrayLike, attitude_wxyz: ArrayLike, size: ArrayLike, part: str = "fixed") -> Solid:
    """A box with these full side lengths."""
    return _solid("box", center, attitude_wxyz, np.divide(size, 2), part)


def sphere(center: ArrayLike, radius: float, part: str = "fixed") -> Solid:
    """A sphere, in metres. `part` names what it is to the simulator, such as "moving"."""
    return _solid("sphere", center, (1, 0, 0, 0), (radius, 0, 0), part)


def rod(
    shape: Shape, start: ArrayLike, end: ArrayLike, radius: float, part: str = "fixed"
) -> Solid:
    """A cylinder or a capsule whose axis runs from `start` to `end`."""
    span = np.subtract(end, start, dtype=float)
    # A rod is the same either way up, so turn z onto the end that is nearer to it.
    x, y, z = span if span[2] >= 0 else -span
    length = math.hypot(x, y, z)
    attitude, size = unit([length + z, -y, x, 0.0]), (radius, length / 2, 0.0)
    return _solid(shape, np.add(start, span / 2), attitude, size, part)
