import math
from itertools import pairwise
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from morphquad_missions.compiled import Array
from morphquad_missions.errors import FieldError
from morphquad_missions.fields import Direction, Length, Number, Vector
from morphquad_missions.rotations import facing, rotation_of, unit
from morphquad_missions.scene.base import SceneObject
from morphquad_missions.solids import Solid, rod

SPOKE_RADIUS_M = 0.006
RIM_RADIUS_M = 0.01
_STEM_RADIUS_M = 0.015
_RIM_PIECES = 12


class Valve(SceneObject):
    """A spoked hand wheel, or a lever, on a stem."""

    type: Literal["valve"] = "valve"
    center: Vector
    """The middle of the wheel, or the lever's pivot: east, north and up, in metres."""
    axis: Direction
    """Along the stem, out of the wheel toward the vehicle."""
    handle: Literal["wheel", "lever"] = "wheel"
    """A lever is one bar from the centre, along `spoke_angle`."""
    diameter: Length = 0.3
    """Of a wheel, in metres."""
    length: Length = 0.25
    """Of a lever, in metres."""
    stem: Length = 0.3
    """The stem's length behind the wheel, in metres."""
    spokes: Annotated[int, Field(ge=2, le=8)] = 4
    """How many a wheel has."""
    spoke_angle: Number = 45.0
    """Degrees from the horizontal to a spoke or the lever, anticlockwise as the vehicle sees it."""
    friction: Annotated[float, Field(ge=0, le=1000)] = 1.5
    """The torque that turns it, in newton metres. The vehicle takes hold with less."""
    travel: tuple[Number, Number] | None = None
    """Degrees that it can turn from where it stands before it seats: clockwise (0 or less), then
    anticlockwise (0 or more). Left out, it never seats."""

    @model_validator(mode="after")
    def _stands_within_its_travel(self) -> Self:
        if self.travel and not self.travel[0] <= 0 <= self.travel[1]:
            raise FieldError(
                ("travel",),
                "travel counts from where the valve stands, so it must include 0",
                "Write, for example, [-90, 0] or [0, 720].",
            )
        return self

    def radial(self, angle: float | Array) -> Array:
        """The direction in the wheel's plane at `angle` radians past the first spoke."""
        turned = np.add(angle, math.radians(self.spoke_angle))
        in_plane = np.stack([0 * turned, np.cos(turned), np.sin(turned)], axis=-1)
        return np.asarray(rotation_of(facing(self.axis)).apply(in_plane))

    def solids(self) -> list[Solid]:
        center = np.array(self.center)

        def edge(count: int, radius: float = self.diameter / 2) -> Array:
            return center + self.radial(np.linspace(0, math.tau, count + 1)) * radius

        stem = rod("cylinder", center - unit(self.axis) * self.stem, center, _STEM_RADIUS_M)
        if self.handle == "lever":
            return [stem, rod("capsule", center, edge(1, self.length)[0], SPOKE_RADIUS_M, "moving")]
        spokes = [
            rod("capsule", center, tip, SPOKE_RADIUS_M, "moving") for tip in edge(self.spokes)[1:]
        ]
        rim = [rod("capsule", a, b, RIM_RADIUS_M, "moving") for a, b in pairwise(edge(_RIM_PIECES))]
        return [stem, *spokes, *rim]
