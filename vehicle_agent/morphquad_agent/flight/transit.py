"""The flight from where the vehicle stands to where its mission begins."""

import math
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

import numpy as np

from morphquad_agent.clearance.surroundings import Surroundings
from morphquad_agent.protocol.commands import Refused
from morphquad_missions.compiled import Array
from morphquad_missions.envelope import Envelope
from morphquad_missions.plan import Plan
from morphquad_missions.records import Records, column
from morphquad_missions.reference import Mode
from morphquad_missions.rotations import angle_between
from morphquad_missions.route import Route
from morphquad_missions.steps.land import Land
from morphquad_missions.steps.takeoff import Takeoff

_AT_START_M = 0.05
_AT_START_RAD = math.radians(5)
_HOP_HEIGHT_M = 0.5
_MARGIN_M = 0.03
# An ordinary multirotor on GPS wanders by half a metre, and turns its heading as it climbs.
_LOOSE_HOP_M, _LOOSE_START_M, _LOOSE_START_RAD = 1.5, 0.3, math.radians(20)
_SETTLE_S = 1.0


def transit_to_start(
    pose: Array,
    approach: list[Array] | None,
    surroundings: Surroundings,
    envelope: Envelope,
    hop_m: float = _HOP_HEIGHT_M,
) -> Plan | None:
    """Climb from `pose`, and join the `approach` above its first pose, which is on the floor.

    None if the mission begins on the floor where the vehicle stands. Raises Refused if the way is
    blocked. `hop_m` is the least room left under the feet on the way across.
    """
    if approach is None:
        raise Refused("Cannot start: no clear way leads from the floor to the mission's start.")
    floor, *aloft = approach
    there = math.dist(pose[:2], floor[:2]) < _AT_START_M
    if there and not aloft and angle_between(pose[3:], floor[3:]) < _AT_START_RAD:
        return None
    height = aloft[0][2] if there and aloft else max(floor[2] + hop_m, approach[-1][2])
    height = max(height, pose[2] + _MARGIN_M)
    over = [np.array([*each[:2], height, *each[3:]]) for each in (pose, floor)]
    for leg in pairwise([pose, *over, aloft[0] if aloft else floor]):
        if surroundings.to_fence(leg[1]) < 0:
            raise Refused("Cannot start: the way to the mission's start leaves the geofence.")
        if not surroundings.can_move(*leg, _MARGIN_M, -math.inf):
            raise Refused(
                "Cannot start: the scene blocks the way to the mission's start. "
                f"Stand the vehicle at x = {floor[0]:.2f} m, y = {floor[1]:.2f} m."
            )

    route = Route(envelope, pose[:3], pose[3:])
    route.on_floor = True
    Takeoff(height=height).extend(route)
    for waypoint in [over[1], *aloft]:
        route.approach(waypoint[:3], waypoint[3:])
    if aloft:
        route.hold(_SETTLE_S)
    else:
        Land().extend(route)
    return route.plan()


def transit_through_the_air(
    plan: Plan,
    pose: Array,
    approach: list[Array] | None,
    surroundings: Surroundings,
    envelope: Envelope,
) -> tuple[Plan | None, Plan]:
    """The transit, and the plan to fly after it, for a vehicle that must not land on the way.

    PX4 disarms a multirotor that touches down. So a mission that begins on the floor somewhere
    else is joined part of the way up its take-off. Raises Refused.
    """
    if plan.starts_on_floor and approach:
        floor = approach[0]
        if (
            math.dist(pose[:2], floor[:2]) < _LOOSE_START_M
            and angle_between(pose[3:], floor[3:]) < _LOOSE_START_RAD
        ):
            return None, plan
        plan, joined = _begun_aloft(plan, floor, envelope)
        approach = [floor, joined]
    with suppress(Refused):
        return transit_to_start(pose, approach, surroundings, envelope, _LOOSE_HOP_M), plan
    return transit_to_start(pose, approach, surroundings, envelope), plan


def _begun_aloft(plan: Plan, floor: Array, envelope: Envelope) -> tuple[Plan, Array]:
    """The plan with its opening climb begun higher up but in the same time, and that first pose."""
    segments = plan.segments
    ends = plan.references(column(segments.each.start) + column(segments.each.duration) - 1e-9)
    last = int(np.argmax(ends.each.position[:, 2] > floor[2] + _MARGIN_M))
    top, opening = ends[last], ends[: last + 1]
    if (
        top.position[2] <= floor[2] + _MARGIN_M
        or np.abs(opening.each.position[:, :2] - floor[:2]).max() > _AT_START_M
        or np.abs([top.velocity, top.angular_velocity]).max() > 1e-3
    ):
        raise Refused(
            "Cannot start: the vehicle would have to land on the way to the mission's start. "
            f"Stand it at x = {floor[0]:.2f} m, y = {floor[1]:.2f} m, facing as the mission "
            "starts, or begin the mission with a `takeoff` step."
        )
    height = min(top.position[2], floor[2] + _LOOSE_HOP_M)
    joined = np.array([*floor[:2], height, *floor[3:]])
    route = Route(envelope, joined[:3], joined[3:])
    for segment in segments[:last]:
        route.intent.step = segment.intent.step
        route.stay(float(segment.duration), Mode.FREE)
    route.intent.step = segments[last].intent.step
    route.move_to(top.position, top.quaternion, float(segments[last].duration))
    flown = Records.joined([route.plan().segments, segments[last + 1 :]])
    return replace(plan, segments=flown, starts_on_floor=False), joined
