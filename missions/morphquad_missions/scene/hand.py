import math
from typing import Annotated, Literal

from pydantic import Field

from morphquad_missions.fields import Duration, Vector
from morphquad_missions.scene.base import SceneObject
from morphquad_missions.solids import Solid, sphere

_HAND_RADIUS_M = 0.1


class Hand(SceneObject):
    """A person's raised hand. The simulator waves it for a `track` step to follow."""

    type: Literal["hand"] = "hand"
    center: Vector
    """The middle of its wave: east, north and up, in metres."""
    sway: Annotated[float, Field(ge=0, le=2)] = 0.4
    """How far it moves from there, in metres."""
    roll: Annotated[float, Field(ge=0, le=90)] = 30.0
    """How far it leans either way, in degrees."""
    period: Duration = 6.0
    """Seconds for one wave."""

    def solids(self) -> list[Solid]:
        """All the space that it sweeps."""
        return [sphere(self.center, math.sqrt(1.25) * self.sway + _HAND_RADIUS_M, "hand")]
