"""Turns a way down into a plan, and says beforehand how long that will take."""

import math
from collections.abc import Generator, Sequence
from itertools import pairwise

import numpy as np

from morphquad_agent.flight.way_down import WayDown
from morphquad_missions.compiled import Array
from morphquad_missions.envelope import Envelope
from morphquad_missions.reference import Mode
from morphquad_missions.route import Route
from morphquad_missions.steps.land import DESCENT_STRETCH, SPOOL_DOWN_S, Land

# A longer leg is flown at a steady speed, which takes about half the time of one smooth move.
_CRUISE_FROM_M = 3.0
_FINAL_DESCENT_M = 1.0
_STRAIGHT_RAD = 1e-3
# The last part of a landing on an object, in which the feet may meet it.
_FEELING_M, _FEELING_S, _PAST_FACE_M = 0.08, 2.0, 0.02


def _leg(start: Array, end: Array) -> tuple[float, float]:
    """Metres and radians."""
    cosine = min(abs(float(start[3:] @ end[3:])), 1.0)
    return math.dist(start[:3], end[:3]), 2 * math.acos(cosine)


def _speeding_up_s(envelope: Envelope) -> float:
    return 1.5 * envelope.speed / envelope.acceleration


def _cruises(distance: float, angle: float, envelope: Envelope) -> bool:
    least = max(_CRUISE_FROM_M, 1.5 * envelope.speed * _speeding_up_s(envelope))
    return distance > least and angle < _STRAIGHT_RAD


def leg_s(start: Array, end: Array, envelope: Envelope) -> float:
    """Seconds that `fly_leg` takes between two poses."""
    distance, angle = _leg(start, end)
    if _cruises(distance, angle, envelope):
        return distance / envelope.speed + _speeding_up_s(envelope)
    return envelope.duration_for(distance, angle) if distance > 1e-9 or angle > 1e-6 else 0.0


def fly_leg(route: Route, pose: Array) -> None:
    """A straight move to a pose, from rest to rest."""
    envelope, start = route.envelope, route.end.pose
    distance, angle = _leg(start, pose)
    if not _cruises(distance, angle, envelope):
        route.approach(pose[:3], pose[3:])
        return
    velocity, ramp_s = (pose[:3] - start[:3]) * envelope.speed / distance, _speeding_up_s(envelope)
    knots = route.new_knots(3)
    knots.each.position[1:] = (
        start[:3] + velocity * ramp_s / 2,
        pose[:3] - velocity * ramp_s / 2,
        pose[:3],
    )
    knots.each.velocity[1:3] = velocity
    total_s = leg_s(start, pose, envelope)
    route.follow(np.array([0.0, ramp_s, total_s - ramp_s, total_s]), knots)


def route_through(poses: Sequence[Array], envelope: Envelope) -> Generator[None, None, Route]:
    """One leg a tick, since planning a leg takes a good part of one."""
    route = Route(envelope, poses[0][:3], poses[0][3:])
    route.on_floor = False
    for pose in poses[1:]:
        yield
        fly_leg(route, pose)
    return route


def _last_pose_aloft(way: WayDown, envelope: Envelope) -> Array:
    pose = way.poses[-1].copy()
    if way.perch is not None:
        pose[2] = way.perch[2] + _FEELING_M
    elif pose[2] > envelope.rest_height + _FINAL_DESCENT_M + _CRUISE_FROM_M:
        pose[2] = envelope.rest_height + _FINAL_DESCENT_M
    return pose


def descent_s(way: WayDown, envelope: Envelope) -> float:
    """Seconds from its first pose until the rotors have stopped."""
    poses = [*way.poses, _last_pose_aloft(way, envelope)]
    height = max(poses[-1][2] - envelope.rest_height, 0.0)
    last_s = DESCENT_STRETCH * envelope.duration_for(height, 0.0)
    legs_s = sum(leg_s(start, end, envelope) for start, end in pairwise(poses))
    return legs_s + (last_s if way.perch is None else _FEELING_S) + SPOOL_DOWN_S


def landing_route(way: WayDown, envelope: Envelope) -> Generator[None, None, Route]:
    """The whole landing, planned over several ticks."""
    route = yield from route_through([*way.poses, _last_pose_aloft(way, envelope)], envelope)
    yield
    if way.perch is None:
        Land().extend(route)
        return route
    # In free flight the controller would take the face's push for a disturbance, and fight it.
    route.intent.mode, route.intent.axis, route.intent.retreat = Mode.NEAR, (0, 0, -1), 0.3
    route.move_to(way.perch[:3] - (0, 0, _PAST_FACE_M), way.perch[3:], _FEELING_S)
    route.stay(SPOOL_DOWN_S, Mode.GROUND)
    return route
