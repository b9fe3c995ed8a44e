from typing import Self

import numpy as np
from pydantic import model_validator

from morphquad_missions.compiled import Array
from morphquad_missions.errors import FieldError
from morphquad_missions.fields import Model, Vector


class Geofence(Model):
    """A box that the whole vehicle must stay inside."""

    min: Vector
    """Its west, south and lowest limits, in metres. A lowest limit of 0 is the floor."""
    max: Vector
    """Its east, north and highest limits, in metres."""

    @model_validator(mode="after")
    def _has_room(self) -> Self:
        for axis, (low, high) in enumerate(zip(self.min, self.max, strict=True)):
            if high <= low:
                message = f"max {high:g} is not greater than min {low:g}"
                raise FieldError(("max", axis), message, "Swap them, or widen the geofence.")
        return self


def common_corners(*fences: Geofence | None) -> Array | None:
    """The low and the high corner of the space inside all the fences that are set."""
    if not (given := [fence for fence in fences if fence]):
        return None
    return np.array(
        [np.max([f.min for f in given], axis=0), np.min([f.max for f in given], axis=0)]
    )
