"""The paper's control law: geometric control, L1 on the commanded wrench, and a fixed splay."""

from morphquad_agent.control.adaptive import observe, predict
from morphquad_agent.control.allocation.gimbal import point_gimbals
from morphquad_agent.control.allocation.minimum_norm import minimum_norm
from morphquad_agent.control.allocation.published_splay import add_published_splay
from morphquad_agent.control.geometric import tracking_force, tracking_torque
from morphquad_agent.control.state import Controller
from morphquad_agent.signals import ActuatorCommand, State
from morphquad_missions.compiled import compiled
from morphquad_missions.quaternions import quat, unrotate
from morphquad_missions.reference import Mode, Reference
from morphquad_missions.vectors import ZERO, add, limit_norm, store, sub, vec


@compiled
def published_law(
    controller: Controller, state: State, reference: Reference, command: ActuatorCommand
) -> None:
    body, gains, l1 = controller.body, controller.gains, controller.l1
    if controller.support == 1:
        observe(l1, body, gains, state, False)
    # As its authors fly it: the force channel is off on the floor and in contact.
    intent = reference.intent
    if controller.near_floor or intent.mode > Mode.NEAR.value or intent.adaptation_off[0]:
        store(l1.estimate, ZERO)
    if intent.adaptation_off[1]:
        store(l1.estimate[3:], ZERO)

    world_force = sub(
        add(tracking_force(body, gains, state, reference), vec(reference.push)),
        limit_norm(vec(l1.estimate), gains.force_limit),
    )
    torque = sub(
        tracking_torque(body, gains, state, reference),
        limit_norm(vec(l1.estimate[3:]), gains.moment_limit),
    )
    predict(l1, body, state, world_force, torque)

    force, thrusts = unrotate(quat(state.quaternion), world_force), controller.allocator.thrusts
    minimum_norm(body, force, torque, thrusts)
    if controller.splay:
        add_published_splay(force, thrusts)
    point_gimbals(body, thrusts, state, command)
