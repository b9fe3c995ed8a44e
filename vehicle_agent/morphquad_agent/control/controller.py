"""One tick of control, adaptation and allocation."""

from morphquad_agent.airframe import Airframe
from morphquad_agent.control.adaptive import ADAPTATION
from morphquad_agent.control.allocation.allocator import ALLOCATOR
from morphquad_agent.control.contact import CONTACT
from morphquad_agent.control.default_law import default_law
from morphquad_agent.control.parameters import BODY, GAINS, body_of, gains_of
from morphquad_agent.control.profiles import Profile
from morphquad_agent.control.published_law import published_law
from morphquad_missions.compiled import Record, compiled, new_record, record_type
from morphquad_missions.reference import Mode
from morphquad_missions.vectors import clamp, norm, vec

_SPOOL_S = 0.6
_LEAVING_M_S2, _HURRY = 0.01, 10.0
_NEAR_FLOOR_M = 0.03

# `support` is the share of the wanted thrust that the rotors give: 0 on the floor, 1 in the air.
# `resting` is for a vehicle whose own firmware controls it.
# `spin` models each rotor's thrust, and `force` is the last world force that was allocated.
CONTROLLER = record_type(
    body=BODY,
    gains=GAINS,
    resting=1,
    published=1,
    splay=1,
    l1=ADAPTATION,
    contact=CONTACT,
    allocator=ALLOCATOR,
    support=1,
    near_floor=1,
    spin=4,
    delivered=(4, 3),
    force=3,
)


def new_controller(airframe: Airframe, profile: Profile, rate_hz: float) -> Record:
    body = body_of(airframe, rate_hz)
    controller = new_record(
        CONTROLLER,
        body=body,
        gains=gains_of(airframe),
        published=profile.published,
        splay=profile.splay,
        force=(0.0, 0.0, body["weight"]),
    )
    controller["contact"]["thrust_gain"] = 1
    return controller


@compiled
def control(controller: Record, state: Record, reference: Record, command: Record) -> None:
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
