"""One vehicle shape in one scene."""

import math
from collections.abc import Iterable, Sequence
from copy import copy
from itertools import product
from typing import Self

import numpy as np

from morphquad_agent.clearance.distance import (
    BOX,
    floor_clearance,
    hull_reach,
    obstacle_table,
    room_in_fence,
    scene_clearance,
    sweep,
)
from morphquad_missions.compiled import Array
from morphquad_missions.plan import SceneChange
from morphquad_missions.quaternions import quat
from morphquad_missions.records import column
from morphquad_missions.rotations import rotation_of
from morphquad_missions.scene.base import SceneObject
from morphquad_missions.solids import Solid
from morphquad_missions.vectors import vec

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


_NO_FENCE = np.outer([-np.inf, np.inf], np.ones(3))


class Surroundings:
    """A pose is an array of x, y, z, qw, qx, qy, qz."""

    def __init__(
        self,
        vehicle: Sequence[Solid],
        scene: Sequence[SceneObject],
        changes: Sequence[SceneChange] = (),
        fence: Array | None = None,
    ) -> None:
        self.hull = covering_spheres(vehicle)
        self.fragile_hull = covering_spheres(s for s in vehicle if s.part in ("body", "duct"))
        """Without the legs and the tools, which are made to touch things."""
        self.reach = hull_reach(self.hull)
        self.ball = np.array([[0.0, 0.0, 0.0, self.reach]])
        """The hull of a vehicle that may take any attitude."""
        self.fenced = fence is not None
        self.fence = _NO_FENCE if fence is None else fence
        """The low and the high corner of the space that the vehicle may use."""
        self.obstacles = obstacle_table(scene)
        self._changes = [(change, obstacle_table([change.item])) for change in changes]

    def at(self, t: float) -> Self:
        """With the objects where the mission has moved them by time `t`."""
        later = copy(self)
        later.obstacles = self.obstacles.copy()
        for change, rows in self._changes:
            if change.t <= t:
                column(rows.each.owner)[:] = change.index
                later.obstacles[column(later.obstacles.each.owner) == change.index] = rows
        return later

    def moved(self, owner: int, shift: Array) -> Self:
        """With the object at this index of the scene moved by so many metres."""
        later = copy(self)
        later.obstacles = self.obstacles.copy()
        later.obstacles.each.position[column(later.obstacles.each.owner) == owner] += shift
        return later

    def split(self, owner: int) -> tuple[Self, Self]:
        """With only the object at this index of the scene, and with all the others."""
        own, others, is_own = copy(self), copy(self), column(self.obstacles.each.owner) == owner
        own.obstacles, others.obstacles = self.obstacles[is_own], self.obstacles[~is_own]
        return own, others

    def level_spots(self, near: Array, slope: float, inset: float) -> list[tuple[Array, Array]]:
        """Points on top of boxes, nearest first, each with its face's normal.

        Each face that slopes by at most `slope` radians gives its nearest point and its middle,
        if they are `inset` metres or more from its edges.
        """
        spots = []
        for box in self.obstacles[column(self.obstacles.each.shape) == BOX]:
            axes = rotation_of(box.quaternion).as_matrix().T
            up = int(np.abs(axes[:, 2]).argmax())
            room = np.delete(box.size, up) - inset
            if abs(axes[up, 2]) >= math.cos(slope) and room.min() >= 0:
                normal, across = axes[up] * np.sign(axes[up, 2]), np.delete(axes, up, axis=0)
                middle = box.position + normal * box.size[up]
                nearest = middle + np.clip(across @ (near - middle), -room, room) @ across
                spots += [(nearest, normal), (middle, normal)]
        return sorted(spots, key=lambda spot: math.dist(spot[0], near))

    def to_scene(self, pose: Array) -> float:
        place = vec(pose), quat(pose[3:])
        return scene_clearance(self.hull, self.reach, self.obstacles, *place, math.inf)[0]

    def to_floor(self, pose: Array) -> float:
        return floor_clearance(self.hull, vec(pose), quat(pose[3:]))

    def to_fence(self, pose: Array) -> float:
        """Negative outside."""
        return room_in_fence(self.hull, self.reach, vec(pose), quat(pose[3:]), self.fence, math.inf)

    def can_move(self, start: Array, end: Array, margin: float, floor_margin: float) -> bool:
        """Whether a straight move keeps these distances from the scene and from the floor."""
        return self.sweep(start, end, margin, floor_margin, 0.0, 2**62)[0] > 1

    def sweep(
        self, start: Array, end: Array, margin: float, floor_margin: float, share: float, looks: int
    ) -> tuple[float, int]:
        """A part of `can_move`, as `distance.sweep` describes it."""
        margins = float(margin), float(floor_margin)
        return sweep(self.hull, self.reach, self.obstacles, start, end, *margins, share, looks)
