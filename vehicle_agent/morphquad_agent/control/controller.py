"""One tick of control, adaptation and allocation."""

from morphquad_agent.control.default_law import default_law
from morphquad_agent.control.published_law import published_law
from morphquad_agent.control.state import Controller
from morphquad_agent.signals import ActuatorCommand, State
from morphquad_missions.compiled import compiled
from morphquad_missions.reference import Mode, Reference
from morphquad_missions.vectors import clamp, norm, vec

_SPOOL_S = 0.6
_LEAVING_M_S2, _HURRY = 0.01, 10.0
_NEAR_FLOOR_M = 0.03


@compiled
def control(
    controller: Controller, state: State, reference: Reference, command: ActuatorCommand
) -> None:
    """Replace `command`, which must hold the previous tick's."""
    body = controller.body
    spool = -1.0 if reference.intent.mode == Mode.GROUND.value else 1.0
    # A mission may leave the floor without a `takeoff`, and then cannot wait for a gentle start.
    if norm(vec(reference.acceleration)) > _LEAVING_M_S2:
        spool *= _HURRY
    controller.support = clamp(controller.support + spool * body.period / _SPOOL_S, 0.0, 1.0)
    controller.near_floor = state.position[2] < body.rest_height + _NEAR_FLOOR_M
    if controller.support < 1:
        controller.l1.started = 0

    if controller.resting:
        return
    if controller.published:
        published_law(controller, state, reference, command)
    else:
        default_law(controller, state, reference, command)
    for rotor in range(4):
        command.thrust[rotor] *= controller.support
