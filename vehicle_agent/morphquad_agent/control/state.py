"""The controller's state."""

from morphquad_agent.airframe import Airframe
from morphquad_agent.control.adaptive import L1State
from morphquad_agent.control.parameters import Allocator, Body, ControlGains, body_of, gains_of
from morphquad_agent.control.profiles import Profile
from morphquad_missions.records import Floats, Record


class Contact(Record):
    """The state of the contact controller."""

    baseline: Floats = Floats(6)
    """The outside force (world, N) and torque (body, N·m) that were learnt in free flight."""
    surface: Floats = Floats(3)
    """The part of the baseline's force that a surface under the feet explains."""
    usual_error: float = 0.0
    """The long mean of the baseline's force along the thrust, as a share of that thrust."""
    free_time: float = 0.0
    """Seconds of free flight in that mean."""
    thrust_gain: float = 0.0
    """The real thrust over the modelled thrust."""
    trim: float = 0.0
    """Newtons added along the contact's axis."""
    expected: float = 0.0
    """The wanted pressing force in newtons, through the same filter as the load."""
    load: float = 0.0
    """The force on the target in newtons, or the torque in newton metres."""
    learning: float = 0.0
    """Set by a task: the rate, per second, at which the baseline follows the estimate."""
    zeroing: float = 0.0
    """Set by a task: the same, for the torque about the valve's axis alone."""
    yielding: float = 0.0
    """Set by a task: the share of the attitude's stiffness to give up, so that the feet settle."""
    torque: Floats = Floats(3)
    """Set by a task: a torque to add, in newton metres in the body frame."""
    turned: float = 0.0
    """Set by a task, for the trace: radians by which the valve has been turned."""


class Controller(Record):
    """Everything that the control laws read, and keep from one tick to the next."""

    body: Body = Body()
    gains: ControlGains = ControlGains()
    resting: float = 0.0
    """Set for a vehicle whose own firmware controls it, so that no command is computed."""
    published: float = 0.0
    """Set to fly the paper's law rather than ours."""
    splay: float = 0.0
    """Set if the paper's law uses its null-space correction."""
    l1: L1State = L1State()
    contact: Contact = Contact()
    allocator: Allocator = Allocator()
    support: float = 0.0
    """The share of the wanted thrust that the rotors give: 0 on the floor, 1 in the air."""
    near_floor: float = 0.0
    """Set while the feet may be touching the floor."""
    spin: Floats = Floats(4)
    """A model of each rotor's thrust, in newtons."""
    delivered: Floats = Floats(4, 3)
    """Those thrusts as vectors in the body frame."""
    force: Floats = Floats(3)
    """The last force that was allocated: newtons, in the world frame."""


def new_controller(airframe: Airframe, profile: Profile, rate_hz: float) -> Controller:
    """A controller for a vehicle that stands with its rotors stopped."""
    body = body_of(airframe, rate_hz)
    controller = Controller(
        body=body,
        gains=gains_of(airframe),
        published=profile.published,
        splay=profile.splay,
        force=(0.0, 0.0, body.weight),
    )
    controller.contact.thrust_gain = 1
    return controller
