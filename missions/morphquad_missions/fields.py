"""The field types that the mission models share."""

import math
from typing import Annotated, Self

import numpy as np
from pydantic import AfterValidator, BaseModel, ConfigDict, Field, model_validator

from morphquad_missions.compiled import Array
from morphquad_missions.errors import FieldError
from morphquad_missions.rotations import from_rpy_deg

MAX_DURATION_S = 7200.0
MIN_DURATION_S = 0.001
MAX_LENGTH_M = 1e4


class Model(BaseModel):
    """The base of every file's model: frozen, with no unknown keys, NaN or infinity."""

    model_config = ConfigDict(
        extra="forbid",
        allow_inf_nan=False,
        frozen=True,
        validate_by_name=True,
        serialize_by_alias=True,
        use_attribute_docstrings=True,
    )


def _require_length(direction: tuple[float, ...]) -> tuple[float, ...]:
    if math.hypot(*direction) < 1e-6:
        raise FieldError((), "a direction cannot be all zeros", "Write, for example, [0, 0, 1].")
    return direction


def _require_unit(quaternion: tuple[float, ...]) -> tuple[float, ...]:
    length = math.hypot(*quaternion)
    # Loose enough for values rounded by hand, such as [0.7, 0, 0.7, 0].
    if abs(length - 1) > 0.02:
        raise FieldError(
            (),
            f"a quaternion must have length 1, but this one has {length:.3g}",
            "The order is w, x, y, z. Or give rpy in degrees.",
        )
    return quaternion


# The bound keeps every later product finite.
Number = Annotated[float, Field(ge=-1e6, le=1e6)]
Vector = tuple[Number, Number, Number]
Direction = Annotated[Vector, AfterValidator(_require_length)]
Quaternion = Annotated[tuple[Number, Number, Number, Number], AfterValidator(_require_unit)]
Length = Annotated[float, Field(ge=0.001, le=MAX_LENGTH_M)]
Duration = Annotated[float, Field(ge=MIN_DURATION_S, le=MAX_DURATION_S)]
Instant = Annotated[float, Field(ge=0, le=MAX_DURATION_S)]
Identifier = Annotated[str, Field(min_length=1, max_length=80)]


class Oriented(Model):
    """Something with an attitude, given either way."""

    rpy: Vector | None = None
    """Roll, pitch and yaw in degrees. Positive pitch lowers the nose."""
    quaternion: Quaternion | None = None
    """The attitude as w, x, y, z, in place of rpy."""

    @model_validator(mode="after")
    def _one_attitude(self) -> Self:
        if self.rpy is not None and self.quaternion is not None:
            raise FieldError(("quaternion",), "rpy and quaternion are both given", "Keep one.")
        return self

    def attitude_or(self, unchanged: Array) -> Array:
        if self.rpy is not None:
            return from_rpy_deg(self.rpy)
        if self.quaternion is not None:
            return np.array(self.quaternion) / math.hypot(*self.quaternion)
        return unchanged


class Posed(Oriented):
    """Something with a position and an attitude. A field left out keeps its value."""

    position: Vector | None = None
    """East, north and up, in metres, of the vehicle's centre."""

    def position_or(self, unchanged: Array) -> Array:
        return unchanged if self.position is None else np.array(self.position)
