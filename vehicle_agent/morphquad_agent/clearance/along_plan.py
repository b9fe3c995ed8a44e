"""Clearance along a whole plan, sample by sample."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from morphquad_agent.clearance.distance import (
    Obstacle,
    floor_clearance,
    hull_reach,
    room_in_fence,
    scene_clearance,
    travel_between,
)
from morphquad_agent.clearance.surroundings import Surroundings
from morphquad_missions.compiled import Array, compiled
from morphquad_missions.plan import Plan
from morphquad_missions.quaternions import exp_map, multiply, quat, turn_between
from morphquad_missions.records import Records, column
from morphquad_missions.reference import Mode, Reference
from morphquad_missions.vectors import add_scaled, scale, sub, vec

# Greater distances are reported as this one, which spares measuring far objects.
FAR_M = 1.0
_SMALLEST_STEP_M = 0.005
_REUSE_M, _REUSE_SHARE = 0.002, 0.03
_MAX_STEPS_BETWEEN_SAMPLES = 2000
# Slow and level enough that the feet may meet the floor.
_STANDING_TILT_RAD, _STANDING_SPEED_M_S, _STANDING_SINK_M_S = math.radians(15), 0.5, 0.7


@dataclass(frozen=True, eq=False)
class Clearances:
    """Each distance is the least from its sample up to the next."""

    scene: Array
    """To everything but the step's own target."""
    owner: Array
    target: Array
    """To the step's target, leaving out what is meant to touch it."""
    target_owner: Array
    floor: Array
    may_stand: np.typing.NDArray[np.bool_]

    @property
    def least(self) -> Array:
        """To anything that the vehicle should keep away from."""
        return np.minimum(self.scene, np.where(self.may_stand, FAR_M, self.floor))


def clearances_along(
    plan: Plan, times: Array, references: Records[Reference], surroundings: Surroundings
) -> Clearances:
    """The hull's distances in metres, given the plan's `references` at `times` in seconds."""
    intents, count = references.each.intent, len(times)
    step_targets = np.full(len(plan.steps), -1.0)
    np.maximum.at(
        step_targets,
        column(plan.segments.each.intent.step).astype(int),
        column(plan.segments.each.intent.target),
    )
    targets = step_targets[column(intents.step).astype(int)]
    # 0 in free flight, 1 while closing in or pressing, 2 while the target moves with the vehicle.
    contact = np.digitize(column(intents.mode), [Mode.NEAR, Mode.PUSH])
    epochs = np.searchsorted([change.t for change in plan.changes], times, side="right")
    # A tracking vehicle may take any attitude.
    tracking = column(intents.track_angle) > 0
    cuts = np.flatnonzero(np.diff(np.stack([targets, contact, epochs, tracking])).any(axis=0)) + 1

    scene, target = np.full((2, count), FAR_M), np.full((2, count), FAR_M)
    for first, end in pairwise([0, *cuts, count]):
        obstacles = surroundings.at(times[first]).obstacles
        own = column(obstacles.each.owner) == targets[first]
        hull = surroundings.ball if tracking[first] else surroundings.hull
        _measure(hull, obstacles[~own], references, first, end, scene)
        if contact[first] < 2:
            hull = surroundings.fragile_hull if contact[first] else surroundings.hull
            _measure(hull, obstacles[own], references, first, end, target)

    velocity, (_, x, y, _) = references.each.velocity, references.each.quaternion.T
    may_stand = (
        (np.hypot(x, y) < math.sin(_STANDING_TILT_RAD / 2))
        & (np.hypot(velocity[:, 0], velocity[:, 1]) < _STANDING_SPEED_M_S)
        & (velocity[:, 2] > -_STANDING_SINK_M_S)
        & ~tracking
    )
    floor = _floor(surroundings.hull, references)
    floor[tracking] = _floor(surroundings.ball, references[tracking])
    return Clearances(scene[0], scene[1], target[0], targets, floor, may_stand)


@compiled
def _measure(
    hull: Array,
    obstacles: Records[Obstacle],
    references: Records[Reference],
    first: int,
    end: int,
    out: Array,
) -> None:
    """Between samples it advances no further than the clearance, so nothing thin is skipped."""
    reach, gap, owner, moved = hull_reach(hull), 0.0, -1, math.inf
    for index in range(first, end if len(obstacles) else first):
        here, there = references[index], references[min(index + 1, len(references) - 1)]
        shift = sub(vec(there.position), vec(here.position))
        turn = turn_between(quat(here.quaternion), quat(there.quaternion))
        travel = travel_between(shift, turn, reach)
        # After little motion, the last distance less that motion is a close lower bound.
        if moved + travel < _REUSE_M + _REUSE_SHARE * gap:
            moved += travel
            out[0, index], out[1, index] = gap - moved if gap < FAR_M else FAR_M, owner
            continue
        u, moved = 0.0, travel
        for _ in range(_MAX_STEPS_BETWEEN_SAMPLES):
            position = add_scaled(vec(here.position), shift, u)
            attitude = multiply(quat(here.quaternion), exp_map(scale(turn, u)))
            gap, owner = scene_clearance(hull, reach, obstacles, position, attitude, FAR_M)
            if gap < out[0, index]:
                out[0, index], out[1, index] = gap, owner
            u += max(gap / 2, _SMALLEST_STEP_M) / travel
            if u >= 1 or gap < 0:
                break


@compiled
def _floor(hull: Array, references: Records[Reference]) -> Array:
    gaps, reach = np.full(len(references), FAR_M), hull_reach(hull)
    for index, reference in enumerate(references):
        if reference.position[2] < FAR_M + reach:
            gap = floor_clearance(hull, vec(reference.position), quat(reference.quaternion))
            gaps[index] = min(gap, FAR_M)
    return gaps


def fence_room(surroundings: Surroundings, references: Records[Reference]) -> Array:
    """Metres by which the hull is inside the geofence at each reference, up to FAR_M."""
    tracking = column(references.each.intent.track_angle) > 0
    room = _fence_room(surroundings.hull, references, surroundings.fence)
    room[tracking] = _fence_room(surroundings.ball, references[tracking], surroundings.fence)
    return room


@compiled
def _fence_room(hull: Array, references: Records[Reference], fence: Array) -> Array:
    room, reach = np.empty(len(references)), hull_reach(hull)
    for index, reference in enumerate(references):
        position, attitude = vec(reference.position), quat(reference.quaternion)
        room[index] = room_in_fence(hull, reach, position, attitude, fence, FAR_M)
    return room
