"""What the simulator does to the vehicle. A real flight ignores these."""

from typing import Annotated, get_args

from pydantic import Field

from morphquad_missions.fields import Direction, Duration, Instant, Length, Vector
from morphquad_missions.keyed import Keyed, OneOf


class _Lasting(Keyed):
    start: Instant = 0.0
    """Seconds from the mission's start."""
    ramp: Instant = 0.0
    """Seconds over which it rises."""
    duration: Duration | None = None
    """Seconds from `start` to its end. Left out, it never ends."""


class Pull(_Lasting):
    """A steady force at the centre of mass, as from a tether, or a steady torque."""

    kind = "pull"
    force: Vector = (0.0, 0.0, 0.0)
    """East, north and up, in newtons."""
    torque: Vector = (0.0, 0.0, 0.0)
    """About east, north and up, in newton metres."""


class Wind(_Lasting):
    """A narrow turbulent jet, as from a leaf blower."""

    kind = "wind"
    speed: Annotated[float, Field(ge=0, le=100)]
    """Metres a second."""
    direction: Direction
    """Where it blows to: east, north and up."""
    through: Vector | None = None
    """A point on the jet's axis, in metres. Left out, the jet follows the vehicle's centre."""
    radius: Length = 0.08
    """Its half width, in metres."""
    sweep: Vector = (0.0, 0.0, 0.0)
    """How far the jet swings either way from its axis: east, north and up, in metres."""
    period: Duration = 4.0
    """Seconds for one swing there and back."""


class Impulse(Keyed):
    """A knock."""

    kind = "impulse"
    impulse: Vector
    """East, north and up, in newton seconds."""
    at: Vector = (0.0, 0.0, 0.0)
    """Where it lands, in metres forward, left and up from the centre of mass."""
    start: Instant = 0.0
    """Seconds from the mission's start."""
    duration: Annotated[float, Field(ge=0.01, le=10)] = 0.05
    """Seconds over which it is spread."""


class VioLoss(Keyed):
    """The camera stops giving poses."""

    kind = "vio_loss"
    start: Instant = 0.0
    """Seconds from the mission's start."""
    duration: Duration | None = None
    """Seconds. Left out, it never returns."""


class VioJump(Keyed):
    """The camera's poses jump and stay there, as when it recognises a place wrongly."""

    kind = "vio_jump"
    shift: Vector = (0.0, 0.0, 0.0)
    """East, north and up, in metres."""
    turn: Annotated[float, Field(ge=-180, le=180)] = 0.0
    """Degrees anticlockwise, about the vertical through the vehicle."""
    start: Instant = 0.0
    """Seconds from the mission's start."""


Disturbance = Pull | Wind | Impulse | VioLoss | VioJump
AnyDisturbance = Annotated[Disturbance, OneOf("disturbance", get_args(Disturbance))]
