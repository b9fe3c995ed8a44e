"""The flight from where the vehicle stands to where its mission begins."""

import math

import numpy as np

from morphquad_missions.compiled import Record
from morphquad_missions.envelope import Envelope
from morphquad_missions.plan import Plan
from morphquad_missions.rotations import angle_between
from morphquad_missions.route import Route
from morphquad_missions.steps.land import Land
from morphquad_missions.steps.takeoff import Takeoff

_AT_START_M = 0.05
_AT_START_RAD = math.radians(5)
_HOP_CLEARANCE_M = 0.2
_SETTLE_S = 1.0


def transit_to_start(state: Record, plan: Plan, envelope: Envelope) -> Plan | None:
    """From the floor to where the plan begins. None if the vehicle stands there."""
    start = plan.references([0.0])[0]
    position, attitude = np.array(start["position"]), np.array(start["quaternion"])
    route = Route(envelope, np.array(state["position"]), np.array(state["quaternion"]))
    route.on_floor = True
    if (
        plan.starts_on_floor
        and math.dist(route.position[:2], position[:2]) < _AT_START_M
        and angle_between(route.attitude, attitude) < _AT_START_RAD
    ):
        return None
    # High enough to turn to any attitude without touching the floor.
    height = max(position[2], route.position[2] + envelope.reach + _HOP_CLEARANCE_M)
    Takeoff(height=height).extend(route)
    route.approach(np.array([*position[:2], height]), attitude)
    if plan.starts_on_floor:
        Land().extend(route)
    else:
        route.approach(position, attitude)
        route.hold(_SETTLE_S)
    return route.plan()
