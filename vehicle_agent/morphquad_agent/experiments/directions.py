"""The axes and attitudes of the two sweeps."""

import math
from itertools import product

import numpy as np
from scipy.optimize import fsolve

from morphquad_agent.control.allocation.published_splay import add_published_splay
from morphquad_missions.compiled import Array
from morphquad_missions.rotations import unit


def random_axes(count: int) -> list[Array]:
    """Uniform on the sphere. A longer list begins with the shorter one."""
    return [unit(axis) for axis in np.random.default_rng(0).standard_normal((count, 3))]


def even_directions(count: int) -> list[Array]:
    """A Fibonacci lattice on the sphere."""
    index = np.arange(count)
    height = 1 - (2 * index + 1) / count
    turn, radius = index * math.pi * (3 - math.sqrt(5)), np.sqrt(1 - height**2)
    return list(np.column_stack([radius * np.cos(turn), radius * np.sin(turn), height]))


def published_poles() -> dict[str, Array]:
    """The body force directions at which the published splay points one rotor along ±y."""
    return {
        f"pole of rotor {rotor + 1}, {'+' if side > 0 else '-'}y": _pole(rotor, side)
        for rotor, side in product(range(4), (1.0, -1.0))
    }


def _pole(rotor: int, side: float) -> Array:
    def direction(slopes: Array) -> Array:
        return unit([slopes[0], side, slopes[1]])

    def off_pole(slopes: Array) -> Array:
        force = direction(slopes)
        thrusts = np.tile(force / 4, (4, 1))
        add_published_splay((force[0], force[1], force[2]), thrusts)
        return np.array([thrusts[rotor, 0], thrusts[rotor, 2]])

    return direction(fsolve(off_pole, [0.1, 0.1]))
