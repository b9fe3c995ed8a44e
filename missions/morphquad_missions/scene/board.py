from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from morphquad_missions.errors import FieldError
from morphquad_missions.fields import Length
from morphquad_missions.rotations import unit
from morphquad_missions.scene.surface import Surface
from morphquad_missions.solids import Solid

_THICKNESS_M = 0.05


class Board(Surface):
    """An upright board on wheels, which rolls away from a push on its face."""

    type: Literal["board"] = "board"
    size: tuple[Length, Length] = (1.5, 1.8)
    """Width and height, in metres."""
    mass: Annotated[float, Field(ge=1, le=1000)] = 30.0
    """Kilograms. With `resistance`, it sets how gently a push must stop."""
    resistance: Annotated[float, Field(ge=0, le=1000)] = 8.0
    """The force that keeps it rolling, in newtons."""

    @model_validator(mode="after")
    def _is_upright(self) -> Self:
        if abs(unit(self.normal)[2]) > 0.01:
            raise FieldError(("normal",), "a board rolls on the floor", "Make the third value 0.")
        return self

    def solids(self) -> list[Solid]:
        return [self._slab(self.size, -_THICKNESS_M, "moving")]
