"""How much thrust a rotor pair gives at each throttle, and the reverse."""

import math
from typing import Annotated, Self

from pydantic import Field, model_validator

from morphquad_missions.errors import FieldError
from morphquad_missions.fields import Model, Number

# A fit may fall this far short of the thrust that the airframe counts on.
_NEAR_ENOUGH = 0.98

Throttle = Annotated[float, Field(ge=0, le=1)]


class ThrustCurve(Model):
    """The measured thrust of one rotor pair in newtons, against a throttle from 0 to 1."""

    coefficients_n: tuple[Number, Number, Number]
    """a, b and c of thrust = a + b·u + c·u², for one rotor pair at throttle u."""
    min_throttle: Throttle
    max_throttle: Throttle
    """The curve is trusted between these two, and no throttle above it is ever sent."""

    @model_validator(mode="after")
    def _rises(self) -> Self:
        if self.min_throttle >= self.max_throttle:
            raise FieldError(("max_throttle",), "it must be greater than min_throttle")
        _, b, c = self.coefficients_n
        flattest = min(b + 2 * c * u for u in (self.min_throttle, self.max_throttle))
        if flattest <= 0 or self.max_thrust_n <= 0:
            raise FieldError(
                ("coefficients_n",),
                "the thrust must rise all the way from min_throttle to max_throttle",
                "Fit the curve with `morphquad fit-thrust`.",
            )
        return self

    @property
    def max_thrust_n(self) -> float:
        return self.thrust(self.max_throttle)

    def reaches(self, newtons: float) -> bool:
        return self.max_thrust_n >= _NEAR_ENOUGH * newtons

    def thrust(self, throttle: float) -> float:
        a, b, c = self.coefficients_n
        return max(0.0, a + b * throttle + c * throttle**2)

    def throttle(self, newtons: float) -> float:
        """0 for no thrust. Any thrust at all gets `min_throttle` or more, so no rotor stalls."""
        if not newtons > 0:
            return 0.0
        if newtons <= self.thrust(self.min_throttle):
            return self.min_throttle
        if newtons >= self.max_thrust_n:
            return self.max_throttle
        a, b, c = self.coefficients_n
        slope = math.sqrt(max(0.0, b * b + 4 * c * (newtons - a)))
        # Two forms of the rising root: each loses its digits where the other keeps them.
        return 2 * (newtons - a) / (b + slope) if b > 0 else (slope - b) / (2 * c)
