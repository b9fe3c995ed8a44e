import math
from typing import Literal

from morphquad_missions.fields import Direction, Duration, Number
from morphquad_missions.rotations import rotation_of, unit
from morphquad_missions.route import Route
from morphquad_missions.steps.base import Step


class Rotate(Step):
    """Turn in place by any angle, from rest to rest."""

    kind = "rotate"
    axis: Direction
    """The axis of the turn: [1, 0, 0] rolls, [0, 1, 0] pitches and [0, 0, 1] yaws."""
    angle: Number
    """Degrees, by the right-hand rule."""
    frame: Literal["body", "world"] = "body"
    """Whether the axis is fixed in the vehicle or in the world."""
    duration: Duration | None = None
    """Seconds. Left out, it suits the vehicle's limits."""

    def extend(self, route: Route) -> None:
        axis = unit(self.axis)
        if self.frame == "body":
            axis = rotation_of(route.attitude).apply(axis)
        angle = math.radians(self.angle)
        route.turn(axis, angle, self.duration or route.envelope.duration_for(0.0, abs(angle)))
