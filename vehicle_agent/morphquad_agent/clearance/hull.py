"""The vehicle's shape as a set of spheres that together contain it."""

import math
from collections.abc import Iterable
from itertools import product

import numpy as np

from morphquad_missions.compiled import Array
from morphquad_missions.rotations import rotation_of
from morphquad_missions.solids import Solid

_BOX_CELL_M = 0.08
_ROD_SPACING_M = 0.02


def covering_spheres(solids: Iterable[Solid]) -> Array:
    """Rows of x, y, z and radius. They stand at most 4 cm proud of a box, and 8 mm of a rod."""
    rows = []
    for solid in solids:
        centers, radius = _cover(solid)
        centers = rotation_of(solid.quaternion).apply(centers) + solid.position
        rows.append(np.column_stack([centers, np.full(len(centers), radius)]))
    return np.concatenate(rows)


def _cover(solid: Solid) -> tuple[Array, float]:
    if solid.shape == "box":
        half = np.array(solid.size)
        counts = np.ceil(2 * half / _BOX_CELL_M).astype(int)
        cell = half / counts
        axes = [np.linspace(c - h, h - c, n) for h, c, n in zip(half, cell, counts, strict=True)]
        return np.array(list(product(*axes))), float(np.linalg.norm(cell))
    radius, half_length, _ = solid.size
    gaps = math.ceil(2 * half_length / _ROD_SPACING_M)
    centers = np.outer(np.linspace(-half_length, half_length, gaps + 1), [0, 0, 1])
    return centers, math.hypot(radius, half_length / max(gaps, 1))
