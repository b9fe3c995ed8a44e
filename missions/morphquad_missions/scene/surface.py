"""What walls and boards share: a flat face that the vehicle's feet can stand on."""

import numpy as np

from morphquad_missions.compiled import Array
from morphquad_missions.fields import Direction, Length, Vector
from morphquad_missions.rotations import facing, rotation_of, unit
from morphquad_missions.scene.base import SceneObject
from morphquad_missions.solids import Solid, box


class Surface(SceneObject):
    """A flat rectangular face that the vehicle's feet may touch."""

    center: Vector
    """The middle of the face: east, north and up, in metres."""
    normal: Direction
    """Out of the face, toward the vehicle. A ceiling has [0, 0, -1]."""
    size: tuple[Length, Length] = (2.0, 2.0)
    """Width and height, in metres."""

    def point_at(self, offset: tuple[float, float]) -> Array:
        """So far to the right and up from the middle, for someone who looks at the face."""
        return np.asarray(self.center + rotation_of(facing(self.normal)).apply([0.0, *offset]))

    def _slab(self, size: tuple[float, float], depth: float, part: str) -> Solid:
        """A box on the face that reaches `depth` out of it, or into it if negative."""
        middle = self.center + unit(self.normal) * depth / 2
        return box(middle, facing(self.normal), (abs(depth), *size), part)
