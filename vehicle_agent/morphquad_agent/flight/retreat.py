"""Leaves a contact from wherever in it the vehicle is."""

import numpy as np
from scipy.spatial.transform import Rotation

from morphquad_agent.signals import State
from morphquad_missions.envelope import Envelope
from morphquad_missions.plan import Plan
from morphquad_missions.reference import Mode, Reference
from morphquad_missions.rotations import quaternion_of, rotation_of
from morphquad_missions.route import Route

_RELEASE_S = 2.0
_WITHDRAW_S = 3.0


def retreat_from(
    state: State, reference: Reference, envelope: Envelope, haste: float = 1.0
) -> Plan:
    """Begins from the estimate along and about the contact's axis, so the load drops at once."""
    intent = reference.intent
    axis = np.array(intent.axis)
    position = reference.position + axis * ((state.position - reference.position) @ axis)
    wanted = rotation_of(reference.quaternion)
    lag = (rotation_of(state.quaternion) * wanted.inv()).as_rotvec() @ axis
    route = Route(envelope, position, quaternion_of(Rotation.from_rotvec(axis * lag) * wanted))
    route.on_floor = False
    route.intent.copy_from(intent)
    if intent.slack:
        route.turn(axis, float(intent.slack), _RELEASE_S / haste)
    route.intent.mode = Mode.NEAR
    route.intent.slack = 0
    route.move_to(position - axis * intent.retreat, route.attitude, _WITHDRAW_S / haste)
    route.intent.mode = Mode.FREE
    route.intent.target = -1
    route.intent.axis = 0
    route.hold(0.1)
    return route.plan()
