"""What the simulator does to the vehicle. A real flight ignores these."""

from typing import Annotated

from morphquad_missions.fields import Duration, Instant, Vector
from morphquad_missions.keyed import Keyed, OneOf


class Pull(Keyed):
    """A steady force at the centre of mass, as from a tether."""

    kind = "pull"
    force: Vector
    """East, north and up, in newtons."""
    start: Instant = 0.0
    """Seconds from the mission's start."""
    ramp: Instant = 0.0
    """Seconds over which it rises."""
    duration: Duration | None = None
    """Seconds from `start` to its end. Left out, it never ends."""


AnyDisturbance = Annotated[Pull, OneOf("disturbance", [Pull])]
