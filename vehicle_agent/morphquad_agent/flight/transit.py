"""The flight from where the vehicle stands to where its mission begins."""

import math
from itertools import pairwise

import numpy as np

from morphquad_agent.clearance.surroundings import Surroundings
from morphquad_agent.flight.phases import Refused
from morphquad_missions.compiled import Array
from morphquad_missions.envelope import Envelope
from morphquad_missions.plan import Plan
from morphquad_missions.rotations import angle_between
from morphquad_missions.route import Route
from morphquad_missions.steps.land import Land
from morphquad_missions.steps.takeoff import Takeoff

_AT_START_M = 0.05
_AT_START_RAD = math.radians(5)
_HOP_HEIGHT_M = 0.5
_MARGIN_M = 0.03
_SETTLE_S = 1.0


def transit_to_start(
    pose: Array, approach: list[Array] | None, surroundings: Surroundings, envelope: Envelope
) -> Plan | None:
    """Climb from `pose`, and join the `approach` above its first pose, which is on the floor.

    None if the mission begins on the floor where the vehicle stands. Raises Refused if the way is
    blocked.
    """
    if approach is None:
        raise Refused("Cannot start: no clear way leads from the floor to the mission's start.")
    floor, *aloft = approach
    there = math.dist(pose[:2], floor[:2]) < _AT_START_M
    if there and not aloft and angle_between(pose[3:], floor[3:]) < _AT_START_RAD:
        return None
    height = aloft[0][2] if there and aloft else max(floor[2] + _HOP_HEIGHT_M, approach[-1][2])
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
