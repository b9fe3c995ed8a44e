import math
from itertools import pairwise
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from morphquad_missions.compiled import Array
from morphquad_missions.fields import Direction, Length, Number, Vector
from morphquad_missions.rotations import facing, rotation_of, unit
from morphquad_missions.scene.base import SceneObject
from morphquad_missions.solids import Solid, rod

SPOKE_RADIUS_M = 0.006
RIM_RADIUS_M = 0.01
_STEM_RADIUS_M = 0.015
_RIM_PIECES = 12


class Valve(SceneObject):
    """A spoked hand wheel on a stem."""

    type: Literal["valve"] = "valve"
    center: Vector
    """The middle of the wheel: east, north and up, in metres."""
    axis: Direction
    """Along the stem, out of the wheel toward the vehicle."""
    diameter: Length = 0.3
    """Of the wheel, in metres."""
    stem: Length = 0.3
    """The stem's length behind the wheel, in metres."""
    spokes: Literal[2, 4, 6] = 4
    """An even number, so that both prongs of the tool meet one."""
    spoke_angle: Number = 45.0
    """Degrees from the horizontal to a spoke, anticlockwise as the vehicle sees it."""
    friction: Annotated[float, Field(ge=0, le=1000)] = 1.5
    """The torque that turns it, in newton metres. Used by the simulator."""

    def radial(self, angle: float | Array) -> Array:
        """The direction in the wheel's plane at `angle` radians past the first spoke."""
        turned = np.add(angle, math.radians(self.spoke_angle))
        in_plane = np.stack([0 * turned, np.cos(turned), np.sin(turned)], axis=-1)
        return np.asarray(rotation_of(facing(self.axis)).apply(in_plane))

    def solids(self) -> list[Solid]:
        center = np.array(self.center)

        def edge(count: int) -> Array:
            return center + self.radial(np.linspace(0, math.tau, count + 1)) * self.diameter / 2

        stem = rod("cylinder", center - unit(self.axis) * self.stem, center, _STEM_RADIUS_M)
        spokes = [
            rod("capsule", center, tip, SPOKE_RADIUS_M, "moving") for tip in edge(self.spokes)[1:]
        ]
        rim = [rod("capsule", a, b, RIM_RADIUS_M, "moving") for a, b in pairwise(edge(_RIM_PIECES))]
        return [stem, *spokes, *rim]
