import math
from typing import Annotated

import numpy as np
from pydantic import Field

from morphquad_missions.compiled import Array
from morphquad_missions.errors import FieldError
from morphquad_missions.fields import Duration, Identifier, Length, Number
from morphquad_missions.rotations import angle_between, facing, from_axes, rotation_of, unit
from morphquad_missions.route import Route
from morphquad_missions.scene.pipe import Pipe
from morphquad_missions.steps.base import Step

_SPEED_UP_S = 3.0
# The share of the vehicle's limits used while cruising.
_CRUISE = 0.5
_DEFAULT_STANDOFF_M = 0.4
_FORK_ROOM_M = 0.15


class InspectPipe(Step):
    """Fly to the nearest side of a pipe, then circle or spiral round it, nose at the pipe."""

    kind = "inspect_pipe"
    pipe: Identifier
    """The id of a pipe in the scene."""
    radius: Length | None = None
    """From the pipe's axis to the vehicle's centre, in metres. Left out, 0.4 m from its surface,
    or more if the valve tool is mounted."""
    turns: Annotated[float, Field(ge=-1000, le=1000)] = 1.0
    """By the right-hand rule about the pipe's direction. Negative goes the other way."""
    at: Number | None = None
    """Where to begin, in metres from the pipe's `from` end. Left out, the nearest place."""
    advance: Number = 0.0
    """Metres along the pipe over all the turns. 0 is a circle."""
    duration: Duration | None = None
    """Seconds for the turns, without the approach. Left out, it suits the vehicle's limits."""

    def extend(self, route: Route) -> None:
        pipe = route.scene.find(Pipe, self.pipe, "pipe")
        fork_m = route.envelope.fork.reach + _FORK_ROOM_M if "fork" in route.tools else 0.0
        radius = self.radius or pipe.diameter / 2 + max(_DEFAULT_STANDOFF_M, fork_m)
        if radius <= pipe.diameter / 2:
            raise FieldError(("radius",), "this circle lies inside the pipe", "Make it larger.")
        if abs(self.turns) < 1e-3:
            raise FieldError(("turns",), "the number of turns cannot be 0", "Use `move` instead.")

        origin = np.array(pipe.from_)
        axis, length = unit(pipe.to - origin), math.dist(pipe.from_, pipe.to)
        abreast = float((route.position - origin) @ axis)
        along = min(max(abreast, 0.0), length) if self.at is None else self.at
        if not all(-1e-9 <= end <= length + 1e-9 for end in (along, along + self.advance)):
            route.note((), f"the path runs past the end of the pipe, which is {length:.2f} m long")

        outward = route.position - origin - abreast * axis
        if np.linalg.norm(outward) < 1e-6:
            outward = rotation_of(facing(axis)).apply([0.0, 1.0, 0.0])
        outward = unit(outward)
        center = origin + along * axis
        route.approach(center + radius * outward, _nose_at_pipe(-outward, axis, route.attitude))

        angle = 2 * math.pi * self.turns
        duration = self.duration or self._cruise_duration(route, radius, abs(angle))
        route.orbit(axis, center, _cruise_schedule(angle, duration), self.advance / angle)

    def _cruise_duration(self, route: Route, radius: float, angle: float) -> float:
        limits = route.envelope
        distance = math.hypot(radius * angle, self.advance)
        cruise = max(angle / limits.turn_rate, distance / limits.speed) / _CRUISE
        return math.ceil(max(cruise, _SPEED_UP_S) + _SPEED_UP_S)


def _nose_at_pipe(nose: Array, axis: Array, present: Array) -> Array:
    """The nearest attitude in which the orbit is a pure pitch or a pure yaw."""
    across = np.cross(axis, nose)
    choices = [from_axes(nose, left) for left in (axis, -axis, across, -across)]
    return min(choices, key=lambda choice: round(angle_between(choice, present), 9))


def _cruise_schedule(angle: float, duration: float) -> list[tuple[float, float, float]]:
    """Speed up, cruise and slow down, so that a camera sees every side for equally long."""
    speed_up = min(_SPEED_UP_S, duration / 3)
    rate = angle / (duration - speed_up)
    return [
        (0.0, 0.0, 0.0),
        (speed_up, rate * speed_up / 2, rate),
        (duration - speed_up, angle - rate * speed_up / 2, rate),
        (duration, angle, 0.0),
    ]
