import math
from typing import Literal, Self

from pydantic import Field, model_validator

from morphquad_missions.errors import FieldError
from morphquad_missions.fields import Length, Vector
from morphquad_missions.scene.base import SceneObject
from morphquad_missions.solids import Solid, rod


class Pipe(SceneObject):
    """A straight pipe."""

    type: Literal["pipe"] = "pipe"
    from_: Vector = Field(alias="from")
    """One end of the pipe's axis, in metres."""
    to: Vector
    """The other end, in metres."""
    diameter: Length = 0.2
    """Outer diameter, in metres."""

    @model_validator(mode="after")
    def _has_length(self) -> Self:
        if math.dist(self.from_, self.to) < 0.001:
            raise FieldError(("to",), "the pipe has no length", "Move one of its ends.")
        return self

    def solids(self) -> list[Solid]:
        return [rod("cylinder", self.from_, self.to, self.diameter / 2)]
