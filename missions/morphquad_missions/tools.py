"""The tools that a mission's steps mount on the vehicle. Sizes are in the body frame."""

from dataclasses import dataclass
from typing import Literal

from morphquad_missions.solids import Solid, rod

Tool = Literal["fork", "nail"]


@dataclass(frozen=True)
class Fork:
    """The Y-shaped valve tool on the nose: a shaft, two arms and two prongs."""

    reach: float
    """From the vehicle's centre to the prongs' tips."""
    prong_length: float
    half_spread: float
    radius: float

    def solids(self, nose: float) -> list[Solid]:
        tip = self.reach - self.radius
        root = self.reach - self.prong_length
        crotch = (root - self.half_spread, 0.0, 0.0)
        bars = [((nose, 0.0, 0.0), crotch)]
        for y in (self.half_spread, -self.half_spread):
            bars += [(crotch, (root, y, 0.0)), ((root, y, 0.0), (tip, y, 0.0))]
        return [rod("capsule", start, end, self.radius, "tool") for start, end in bars]
