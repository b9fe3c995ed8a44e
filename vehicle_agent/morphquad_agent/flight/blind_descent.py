"""Chooses the way down when VIO is lost.

The estimate then drifts with the square of time, so a long detour can be more dangerous than a
near pass made soon. Each candidate is scored by its clearance against the drift to be expected at
each moment, and the least risky one that is clear is flown.
"""

import dataclasses
import math
from itertools import pairwise

import numpy as np

from morphquad_agent.clearance.distance import Obstacle, room_in_fence, scene_clearance
from morphquad_agent.clearance.surroundings import Surroundings
from morphquad_agent.flight.descent import leg_s
from morphquad_agent.flight.way_down import (
    LEEWAY_M,
    SIDEWAYS,
    TIGHT_M,
    Search,
    can_move,
    clearings,
    inside_fence_m,
    look_us,
    shifted,
)
from morphquad_missions.compiled import Array, compiled
from morphquad_missions.envelope import Envelope
from morphquad_missions.quaternions import exp_map, multiply, quat, turn_between
from morphquad_missions.records import Records
from morphquad_missions.rotations import levelled
from morphquad_missions.vectors import add_scaled, scale, sub, vec

HASTE = 2.0
"""Without VIO, speed is worth more than smoothness. Speeds and accelerations grow by this."""
SINK_M_S = 0.5
SINK_FROM_M = 0.55
"""The room under the feet at which the vehicle begins to feel for the floor."""

# The standard deviation of the drift after t seconds is about the first plus the second × t².
_DRIFT_M, _DRIFT_M_S2 = 0.02, 0.006
# Drift also tips the vehicle as it lands, so time has a price in open air too.
_RISK_PER_S = 0.002
_FENCE_GIVE_M = 0.2
_ASIDE_M = (0.6, 1.2, 2.0, 3.0)
_CLEARINGS, _LOOKS_A_LEG = 4, 10


def hurried(envelope: Envelope) -> Envelope:
    return dataclasses.replace(
        envelope,
        speed=HASTE * envelope.speed,
        acceleration=HASTE * envelope.acceleration,
        turn_rate=HASTE * envelope.turn_rate,
        turn_acceleration=HASTE * envelope.turn_acceleration,
    )


@compiled
def _leg_risk(
    hull: Array,
    reach: float,
    obstacles: Records[Obstacle],
    fence: Array,
    start: Array,
    end: Array,
    blind_s: float,
    duration: float,
) -> float:
    """∫ exp(−½(clearance / drift)²) dt over a move that begins `blind_s` after VIO was lost."""
    shift, turn = sub(vec(end), vec(start)), turn_between(quat(start[3:]), quat(end[3:]))
    risk = 0.0
    for look in range(1, _LOOKS_A_LEG + 1):
        u = look / _LOOKS_A_LEG
        share = u**3 * (10 - 15 * u + 6 * u * u)
        position = add_scaled(vec(start), shift, share)
        attitude = multiply(quat(start[3:]), exp_map(scale(turn, share)))
        gap = min(
            scene_clearance(hull, reach, obstacles, position, attitude, math.inf)[0],
            room_in_fence(hull, reach, position, attitude, fence, math.inf) + _FENCE_GIVE_M,
        )
        drift = _DRIFT_M + _DRIFT_M_S2 * (blind_s + u * duration) ** 2
        risk += math.exp(-0.5 * (gap / drift) ** 2) if gap > 0 else 10.0
    return risk * duration / _LOOKS_A_LEG


def _risk(
    poses: list[Array], scene: Surroundings, envelope: Envelope, blind_s: float
) -> Search[float]:
    """The last leg is the slow sink to the floor."""
    risk = 0.0
    for start, end in pairwise(poses):
        sinking = end is poses[-1]
        duration = (start[2] - end[2]) / SINK_M_S if sinking else leg_s(start, end, envelope)
        if duration > 0:
            place = scene.hull, scene.reach, scene.obstacles, scene.fence
            risk += _leg_risk(*place, start, end, blind_s, duration) + _RISK_PER_S * duration
            blind_s += duration
        yield look_us(scene, _LOOKS_A_LEG) + 10
    return risk


def search_blind(
    pose: Array, scene: Surroundings, envelope: Envelope, pitch: float, blind_s: float
) -> Search[list[Array] | None]:
    """Poses that end level, low over a clear spot. `envelope` is the hurried one."""
    fence_margin = inside_fence_m(pose, scene)
    # Where there is room, it levels out on its way rather than first.
    openings = [] if pitch else [[pose]]
    tries = _CLEARINGS
    for turns in clearings(pose, scene, pitch, TIGHT_M, fence_margin):
        if not isinstance(turns, list):
            yield turns
            continue
        openings += [[pose, *turns], *([] if pitch else [[pose, turns[0]]])]
        if not (tries := tries - 1):
            break

    candidates = []
    for opening in openings:
        level = np.array([*opening[-1][:3], *levelled(opening[-1][3:])])
        for aside in shifted(level, SIDEWAYS, _ASIDE_M):
            low, floor = aside.copy(), aside.copy()
            low[2], floor[2] = (
                min(aside[2], envelope.rest_height + SINK_FROM_M),
                envelope.rest_height,
            )
            if scene.fenced and scene.to_fence(aside) < fence_margin:
                continue
            for poses in ([*opening, low, floor], [*opening, aside, low, floor]):
                candidates.append(((yield from _risk(poses, scene, envelope, blind_s)), poses))

    margin = min(TIGHT_M, scene.to_scene(pose) - LEEWAY_M)
    low_m = min(SINK_FROM_M / 2, scene.to_floor(pose) - LEEWAY_M)
    for _, poses in sorted(candidates, key=lambda candidate: candidate[0]):
        for start, end in pairwise(poses):
            floor_margin = -math.inf if end is poses[-1] else low_m
            if not (yield from can_move(scene, start, end, margin, floor_margin)):
                break
        else:
            return poses[:-1]
    return None
