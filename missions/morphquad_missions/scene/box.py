from typing import Literal

from morphquad_missions.fields import Length, Oriented, Vector
from morphquad_missions.rotations import LEVEL
from morphquad_missions.scene.base import SceneObject
from morphquad_missions.solids import Solid, box


class Box(Oriented, SceneObject):
    """An obstacle."""

    type: Literal["box"] = "box"
    center: Vector
    """East, north and up, in metres."""
    size: tuple[Length, Length, Length]
    """Side lengths, in metres."""

    def solids(self) -> list[Solid]:
        return [box(self.center, self.attitude_or(LEVEL), self.size)]
