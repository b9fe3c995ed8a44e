"""The distance from the vehicle's hull to the scene's solids.

Spheres against closed-form distance fields stay inside compiled code, so a search can test
thousands of poses between two control ticks.
"""

import math
from collections.abc import Sequence

from morphquad_missions.compiled import Array, compiled
from morphquad_missions.quaternions import (
    Quat,
    exp_map,
    inverse,
    multiply,
    quat,
    rotate,
    turn_between,
    unrotate,
)
from morphquad_missions.records import Floats, Record, Records
from morphquad_missions.scene.base import SceneObject
from morphquad_missions.solids import Shape
from morphquad_missions.vectors import Vec, add, add_scaled, dot, norm, scale, sub, vec

BOX, _CYLINDER, _ROUND = 0, 1, 2
_SHAPES: dict[Shape, int] = {
    "box": BOX,
    "cylinder": _CYLINDER,
    "capsule": _ROUND,
    "sphere": _ROUND,
}
# A sweep never advances less than this, so it can be wrong by half as much.
_SMALLEST_STEP_M = 0.002


class Obstacle(Record):
    """One solid of the scene, as compiled code reads it."""

    shape: float = 0.0
    """BOX, _CYLINDER or _ROUND."""
    position: Floats = Floats(3)
    """Of its centre: metres, in the world frame."""
    quaternion: Floats = Floats(4)
    """w, x, y, z; solid to world."""
    size: Floats = Floats(3)
    """As `Solid.size`."""
    owner: float = 0.0
    """The index of its object in the scene."""


def obstacle_table(scene: Sequence[SceneObject]) -> Records[Obstacle]:
    """Every solid of every object in the scene."""
    return Obstacle.array_of(
        Obstacle(
            shape=_SHAPES[solid.shape],
            position=solid.position,
            quaternion=solid.quaternion,
            size=solid.size,
            owner=owner,
        )
        for owner, item in enumerate(scene)
        for solid in item.solids()
    )


@compiled
def _local_distance(obstacle: Obstacle, point: Vec) -> float:
    size = obstacle.size
    if obstacle.shape == BOX:
        a, b, c = abs(point[0]) - size[0], abs(point[1]) - size[1], abs(point[2]) - size[2]
        return float(norm((max(a, 0.0), max(b, 0.0), max(c, 0.0))) + min(max(a, b, c), 0.0))
    radial, axial = math.sqrt(point[0] ** 2 + point[1] ** 2), abs(point[2]) - size[1]
    if obstacle.shape == _ROUND:
        return float(norm((radial, max(axial, 0.0), 0.0)) - size[0])
    radial -= size[0]
    return float(norm((max(radial, 0.0), max(axial, 0.0), 0.0)) + min(max(radial, axial), 0.0))


@compiled
def hull_reach(hull: Array) -> float:
    reach = 0.0
    for sphere in hull:
        reach = max(reach, norm(vec(sphere)) + sphere[3])
    return reach


@compiled
def extent(hull: Array, attitude: Quat, direction: Vec) -> float:
    """How far the hull reaches from its centre along a direction in the world."""
    local = unrotate(attitude, direction)
    furthest = -math.inf
    for sphere in hull:
        furthest = max(furthest, dot(local, vec(sphere)) + sphere[3])
    return furthest


@compiled
def floor_clearance(hull: Array, position: Vec, attitude: Quat) -> float:
    return position[2] - extent(hull, attitude, (0.0, 0.0, -1.0))


@compiled
def room_in_fence(
    hull: Array, reach: float, position: Vec, attitude: Quat, fence: Array, far: float
) -> float:
    """How far the hull is inside a box given as its low and its high corner, up to `far`."""
    room = far
    for side, sign in enumerate((-1.0, 1.0)):
        for axis in range(3):
            gap = sign * (fence[side, axis] - position[axis])
            if gap - reach < room:
                outward = (sign * (axis == 0), sign * (axis == 1), sign * (axis == 2))
                room = min(room, gap - extent(hull, attitude, outward))
    return room


@compiled
def travel_between(shift: Vec, turn: Vec, reach: float) -> float:
    """The furthest that any point of the hull moves."""
    return max(norm(shift) + reach * norm(turn), 1e-9)


@compiled
def scene_clearance(
    hull: Array,
    reach: float,
    obstacles: Records[Obstacle],
    position: Vec,
    attitude: Quat,
    far: float,
) -> tuple[float, int]:
    """The least distance to an obstacle and its owner, or `far` and −1 if none is nearer."""
    least, owner = far, -1
    for obstacle in obstacles:
        frame = quat(obstacle.quaternion)
        center = unrotate(frame, sub(position, vec(obstacle.position)))
        if _local_distance(obstacle, center) - reach >= least:
            continue
        turn = multiply(inverse(frame), attitude)
        for sphere in hull:
            gap = _local_distance(obstacle, add(center, rotate(turn, vec(sphere)))) - sphere[3]
            if gap < least:
                least, owner = gap, int(obstacle.owner)
    return least, owner


@compiled
def sweep(
    hull: Array,
    reach: float,
    obstacles: Records[Obstacle],
    start: Array,
    end: Array,
    margin: float,
    floor_margin: float,
    share: float,
    most_looks: int,
) -> tuple[float, int]:
    """Follows a `move` between two poses (x, y, z, qw, qx, qy, qz), from this share of it on.

    Gives the share at which to go on, and the number of poses measured. The share is −1 if the
    move does not keep the margins, and 2 if it does to its end. Each step is as long as the
    clearance allows, so nothing thin is skipped.
    """
    shift, turn = sub(vec(end), vec(start)), turn_between(quat(start[3:]), quat(end[3:]))
    travel = travel_between(shift, turn, reach)
    for look in range(1, most_looks + 1):
        position = add_scaled(vec(start), shift, share)
        attitude = multiply(quat(start[3:]), exp_map(scale(turn, share)))
        spare = min(
            scene_clearance(hull, reach, obstacles, position, attitude, math.inf)[0] - margin,
            floor_clearance(hull, position, attitude) - floor_margin,
        )
        if spare < 0 or share == 1.0:
            return (-1.0 if spare < 0 else 2.0), look
        share = min(1.0, share + max(spare, _SMALLEST_STEP_M) / travel)
    return share, most_looks
