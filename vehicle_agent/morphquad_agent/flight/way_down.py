"""Finds a way to the floor from any pose: get clear, level out, step aside, descend."""

import math
from collections.abc import Generator, Iterator
from itertools import pairwise, product
from typing import cast

import numpy as np

from morphquad_agent.clearance.surroundings import Surroundings
from morphquad_missions.compiled import Array
from morphquad_missions.envelope import Envelope
from morphquad_missions.quaternions import exp_map, multiply, quat
from morphquad_missions.rotations import levelled, unit
from morphquad_missions.route import Route

# A roomy way is preferred to a short one.
_MARGINS_M = (0.2, 0.05)
_DISTANCES_M = (0.3, 0.6, 1.0, 1.5, 2.5, 4.0)
# Leaving a tight place may bring the vehicle this much closer than it already is.
_LEEWAY_M = 0.015

# Sideways first, then upward, then downward.
_DIRECTIONS = sorted(
    (unit(step) for step in product((0, 1, -1), repeat=3) if any(step)),
    key=lambda direction: (direction[2] < 0, abs(direction[2])),
)

Search = Generator[None, None, list[Array] | None]


def search_way_down(
    pose: Array, surroundings: Surroundings, pitch: float = 0.0, berth: float | None = None
) -> Search:
    """Yields after each sweep, so that the control loop can spread the search over its ticks.

    Returns the poses to move through, ending level above a clear spot. `pitch` is a turn about
    body y to make before levelling, to unwind the cables. `berth` is a wider margin to try first.
    """
    pitched = (multiply(quat(pose[3:]), exp_map((0.0, pitch * k / 3, 0.0))) for k in (1, 2, 3))
    attitudes = [pose[3:], *map(np.array, pitched)] if pitch else [pose[3:]]
    attitudes.append(levelled(attitudes[-1]))
    tight = surroundings.to_scene(pose) - _LEEWAY_M
    low = surroundings.to_floor(pose) - _LEEWAY_M
    # The geofence is left only if nothing inside it will do.
    inside = min(0.0, surroundings.to_fence(pose)) - _LEEWAY_M
    for fence_margin, margin in product(
        (inside, -math.inf), (berth, *_MARGINS_M) if berth else _MARGINS_M
    ):
        floor_margin = min(margin, low)
        for clear in _shifted(pose, _DIRECTIONS):
            yield
            turns = [np.concatenate([clear[:3], attitude]) for attitude in attitudes]
            level = turns[-1]
            if not (
                min(map(surroundings.to_fence, turns)) >= fence_margin
                and all(
                    surroundings.can_move(*turn, margin, floor_margin) for turn in pairwise(turns)
                )
                and surroundings.can_move(pose, clear, min(margin, tight), floor_margin)
            ):
                continue
            for aside in _shifted(level, _DIRECTIONS[:8]):
                yield
                floor = np.array([*aside[:2], aside[2] - surroundings.to_floor(aside), *aside[3:]])
                if (
                    surroundings.to_fence(aside) >= fence_margin
                    and surroundings.can_move(aside, floor, margin, -math.inf)
                    and (surroundings.can_move(level, aside, margin, floor_margin))
                ):
                    return [pose, *turns, aside]
    return None


def find_way_down(pose: Array, surroundings: Surroundings) -> list[Array] | None:
    """The whole search at once."""
    search = search_way_down(pose, surroundings)
    while True:
        try:
            next(search)
        except StopIteration as result:
            return cast(list[Array] | None, result.value)


def _shifted(pose: Array, directions: list[Array]) -> Iterator[Array]:
    yield pose
    for distance, direction in product(_DISTANCES_M, directions):
        yield np.concatenate([pose[:3] + distance * direction, pose[3:]])


def route_through(poses: list[Array], envelope: Envelope) -> Generator[None, None, Route]:
    """One leg a tick, since planning a leg takes a good part of one."""
    route = Route(envelope, poses[0][:3], poses[0][3:])
    route.on_floor = False
    for pose in poses[1:]:
        yield
        route.approach(pose[:3], pose[3:])
    return route
