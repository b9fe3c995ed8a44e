"""Finds a way down from any pose: get clear, level out, step aside, descend.

A search is a generator that yields the work it has just done, counted in rough microseconds. The
control loop can so spread it over its ticks, and gets the same result on any machine.
"""

import math
from collections.abc import Generator, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise, product
from typing import Generic, TypeVar

import numpy as np

from morphquad_agent.clearance.surroundings import Surroundings
from morphquad_missions.compiled import Array
from morphquad_missions.envelope import Envelope
from morphquad_missions.quaternions import exp_map, multiply, quat
from morphquad_missions.rotations import levelled, unit

T = TypeVar("T")
Search = Generator[float, None, T]

LEEWAY_M = 0.015
"""Leaving a tight place may bring the vehicle this much closer than it already is."""
# A roomy way is preferred to a short one.
ROOMY_M, TIGHT_M = 0.2, 0.05
_NEAR_M, _FAR_M = (0.3, 0.6, 1.0, 1.5, 2.5, 4.0), (6.0, 9.0, 13.0)
# In flight, only this many places to level out are tried before the flown path is.
_QUICK_CLEARINGS = 3
# A little less than the slope on which the feet hold.
_FLAT_WITHIN_RAD = math.radians(9)
_FROM_EDGE_M, _ABOVE_FACE_M = 0.15, 0.3

_LOOKS_AT_ONCE = 25
_CALL_US, _LOOK_US, _OBSTACLE_US = 8.0, 1.0, 0.1

# Sideways first, then upward, then downward.
DIRECTIONS = sorted(
    (unit(step) for step in product((0, 1, -1), repeat=3) if any(step)),
    key=lambda direction: (direction[2] < 0, abs(direction[2])),
)
SIDEWAYS = DIRECTIONS[:8]


@dataclass(frozen=True, eq=False)
class WayDown:
    """Poses to move through, each as x, y, z, qw, qx, qy, qz. The last is above a clear spot."""

    poses: list[Array]
    perch: Array | None = None
    """The pose on a flat object in which it ends. None if it ends on the floor."""

    def after(self, poses: Sequence[Array]) -> "WayDown":
        return WayDown([*poses, *self.poses], self.perch)


class Running(Generic[T]):
    """A search under way. Once it is `done`, it has a `result`."""

    result: T

    def __init__(self, search: Search[T]) -> None:
        self.done = False
        self._search = search

    def advance(self, budget_us: float) -> bool:
        """Work for about this long. True once it is done."""
        try:
            while budget_us > 0 and not self.done:
                budget_us -= next(self._search)
        except StopIteration as end:
            self.done, self.result = True, end.value
        return self.done


def finish(search: Search[T]) -> T:
    """The whole search at once."""
    running = Running(search)
    running.advance(math.inf)
    return running.result


def look_us(surroundings: Surroundings, looks: int = 1) -> float:
    """The work of measuring the clearance of so many poses in one call."""
    return _CALL_US + looks * (_LOOK_US + _OBSTACLE_US * len(surroundings.obstacles))


def can_move(
    surroundings: Surroundings, start: Array, end: Array, margin: float, floor_margin: float
) -> Search[bool]:
    """Whether a straight move keeps these distances, in metres, from the scene and the floor."""
    share = 0.0
    while 0 <= share <= 1:
        share, looks = surroundings.sweep(start, end, margin, floor_margin, share, _LOOKS_AT_ONCE)
        yield look_us(surroundings, looks)
    return share > 1


def clearings(
    pose: Array, surroundings: Surroundings, pitch: float, margin: float, fence_margin: float
) -> Iterator[float | list[Array]]:
    """Each way to get clear and level out, nearest first, as its poses. A float is work done.

    `pitch` is a turn about body y to make before levelling, to unwind the cables.
    """
    pitched = (multiply(quat(pose[3:]), exp_map((0.0, pitch * k / 3, 0.0))) for k in (1, 2, 3))
    attitudes = [pose[3:], *map(np.array, pitched)] if pitch else [pose[3:]]
    attitudes.append(levelled(attitudes[-1]))
    tight = min(margin, surroundings.to_scene(pose) - LEEWAY_M)
    low = min(margin, surroundings.to_floor(pose) - LEEWAY_M)
    for clear in shifted(pose, DIRECTIONS, _NEAR_M):
        yield 2 * _CALL_US
        turns = [np.concatenate([clear[:3], attitude]) for attitude in attitudes]
        if surroundings.fenced and min(map(surroundings.to_fence, turns)) < fence_margin:
            continue
        for start, end, room in [
            *((*turn, margin) for turn in pairwise(turns)),
            (pose, clear, tight),
        ]:
            if not (yield from can_move(surroundings, start, end, room, low)):
                break
        else:
            yield turns


def inside_fence_m(pose: Array, surroundings: Surroundings) -> float:
    """The least room to the geofence that a way from this pose may have."""
    return min(0.0, surroundings.to_fence(pose)) - LEEWAY_M


def search_floor(
    pose: Array, surroundings: Surroundings, pitch: float = 0.0, thorough: bool = False
) -> Search[WayDown | None]:
    """A way to the floor. A `thorough` search takes longer, and leaves the geofence if it must."""
    fences = [inside_fence_m(pose, surroundings)]
    if thorough and surroundings.fenced:
        fences.append(-math.inf)
    passes = product(fences, ((0.0, *_NEAR_M), _FAR_M), (ROOMY_M, TIGHT_M))
    for fence_margin, distances, margin in passes:
        tries = math.inf if thorough else _QUICK_CLEARINGS
        for turns in clearings(pose, surroundings, pitch, margin, fence_margin):
            if not isinstance(turns, list):
                yield turns
                continue
            low = min(margin, surroundings.to_floor(pose) - LEEWAY_M)
            level, height = turns[-1], surroundings.to_floor(turns[-1])
            for aside in shifted(level, SIDEWAYS, distances, staying=distances[0] == 0):
                floor = aside.copy()
                floor[2] -= height
                if (
                    (not surroundings.fenced or surroundings.to_fence(aside) >= fence_margin)
                    and (yield from can_move(surroundings, aside, floor, margin, -math.inf))
                    and (yield from can_move(surroundings, level, aside, margin, low))
                ):
                    return WayDown([pose, *turns, aside])
                yield _CALL_US
            if not (tries := tries - 1):
                break
    return None


def search_flat_object(
    pose: Array, surroundings: Surroundings, envelope: Envelope, pitch: float = 0.0
) -> Search[WayDown | None]:
    """A way onto the nearest level face of a box or a wall that has room for the feet."""
    inset = envelope.foot_reach * math.sqrt(2) + _FROM_EDGE_M
    spots = surroundings.level_spots(pose[:3], _FLAT_WITHIN_RAD, inset)
    yield look_us(surroundings, 100)
    fence_margin, tries = inside_fence_m(pose, surroundings), _QUICK_CLEARINGS
    for turns in clearings(pose, surroundings, pitch, TIGHT_M, fence_margin) if spots else ():
        if not isinstance(turns, list):
            yield turns
            continue
        level = turns[-1]
        for point, normal in spots:
            # Tilted to the face, so that all four feet meet it together.
            tilted = multiply(exp_map((-normal[1], normal[0], 0.0)), quat(level[3:]))
            perch = np.array([*(point + normal * envelope.rest_height), *tilted])
            near, above = perch.copy(), perch.copy()
            near[2] += TIGHT_M + 2 * LEEWAY_M
            above[2] = max(level[2], perch[2] + _ABOVE_FACE_M)
            up = np.array([*level[:2], above[2], *level[3:]])
            for start, end in ((above, near), (up, above), (level, up)):
                if surroundings.to_fence(start) < fence_margin or not (
                    yield from can_move(surroundings, start, end, TIGHT_M, 0.0)
                ):
                    break
            else:
                return WayDown([pose, *turns, up, above], perch)
        if not (tries := tries - 1):
            break
    return None


def shifted(
    pose: Array, directions: Sequence[Array], distances: Sequence[float], staying: bool = True
) -> Iterator[Array]:
    """The pose itself if `staying`, and then moved by each distance in each direction."""
    if staying:
        yield pose
    for distance, direction in product(filter(None, distances), directions):
        moved = pose.copy()
        moved[:3] += distance * direction
        yield moved
