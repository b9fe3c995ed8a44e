"""Between our east-north-up world and forward-left-up body, and PX4's NED and FRD.

Each conversion is its own inverse, so one function serves both directions.
"""

import math
from collections.abc import Iterable

from morphquad_missions.quaternions import Quat
from morphquad_missions.vectors import Vec

_ROOT_HALF = math.sqrt(0.5)


def swap_world(vector: Iterable[float]) -> Vec:
    x, y, z = vector
    return (y, x, -z)


def swap_body(vector: Iterable[float]) -> Vec:
    x, y, z = vector
    return (x, -y, -z)


def swap_attitude(quaternion_wxyz: Iterable[float]) -> Quat:
    """(0, √½, √½, 0) ⊗ q ⊗ (0, −1, 0, 0), multiplied out."""
    w, x, y, z = (part * _ROOT_HALF for part in quaternion_wxyz)
    return (w + z, x + y, x - y, w - z)


def heading(quaternion_wxyz: Iterable[float]) -> float:
    """The turn about the world's z, from −π to π. Unlike Euler yaw it is steady at 90° of pitch."""
    w, _, _, z = quaternion_wxyz
    return math.remainder(2 * math.atan2(z, w), math.tau)
