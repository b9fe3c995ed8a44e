"""One tick of control and allocation."""

from morphquad_agent.airframe import Airframe
from morphquad_agent.control.adaptive import ADAPTATION, observe, predict
from morphquad_agent.control.allocation.gimbal import point_gimbals
from morphquad_agent.control.allocation.minimum_norm import minimum_norm
from morphquad_agent.control.allocation.published_splay import add_published_splay
from morphquad_agent.control.geometric import tracking_force, tracking_torque
from morphquad_agent.control.parameters import BODY, GAINS, body_of, gains_of
from morphquad_agent.control.profiles import Profile
from morphquad_missions.compiled import Record, compiled, new_record, record_type
from morphquad_missions.quaternions import quat, unrotate
from morphquad_missions.reference import Mode
from morphquad_missions.vectors import clamp, limit_norm, sub, vec

_SPOOL_S = 0.6

# `support` is the share of the wanted thrust that the rotors give: 0 on the floor, 1 in the air.
CONTROLLER = record_type(body=BODY, gains=GAINS, l1=ADAPTATION, splay=1, support=1, thrusts=(4, 3))


def new_controller(airframe: Airframe, profile: Profile, rate_hz: float) -> Record:
    return new_record(
        CONTROLLER, body=body_of(airframe, rate_hz), gains=gains_of(airframe), splay=profile.splay
    )


@compiled
def control(controller: Record, state: Record, reference: Record, command: Record) -> None:
    body, gains = controller.body, controller.gains
    spool = -1.0 if reference.intent.mode == Mode.GROUND.value else 1.0
    controller.support = clamp(controller.support + spool * body.period / _SPOOL_S, 0.0, 1.0)

    l1 = controller.l1
    if controller.support < 1:
        l1.started = 0
    else:
        observe(l1, body, gains, state)
    world_force = sub(
        tracking_force(body, gains, state, reference),
        limit_norm(vec(l1.estimate), gains.force_limit),
    )
    torque = sub(
        tracking_torque(body, gains, state, reference),
        limit_norm(vec(l1.estimate[3:]), gains.moment_limit),
    )
    predict(l1, body, state, world_force, torque)

    force = unrotate(quat(state.quaternion), world_force)
    minimum_norm(body, force, torque, controller.thrusts)
    if controller.splay:
        add_published_splay(force, controller.thrusts)
    point_gimbals(body, controller.thrusts, state, command)
    for rotor in range(4):
        command.thrust[rotor] *= controller.support
