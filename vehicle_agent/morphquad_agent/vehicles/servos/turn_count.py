"""Turns servo counts into gimbal angles, and keeps the whole turns that the servos forget."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self
from uuid import uuid4

import numpy as np

from morphquad_agent.vehicles.servos.config import AXES, ServoConfig, ServoError
from morphquad_agent.vehicles.servos.registers import COUNTS_PER_TURN, RAD_PER_COUNT
from morphquad_agent.vehicles.servos.winding import Winding
from morphquad_missions.compiled import Array

# The hard stop is at the range, and a gimbal at rest may lean on it.
_BEYOND_RANGE_RAD = math.radians(10)


@dataclass(frozen=True, eq=False)
class TurnCount:
    id: str
    confirmed: bool
    origins: Array
    directions: Array

    @classmethod
    def recover(
        cls, config: ServoConfig, counts: Array, remembered: Winding | None, stayed_powered: bool
    ) -> Self:
        """Presumes that each gimbal has moved less than half a turn from where it was last seen."""
        zeros = np.array([servo.zero for servo in config.servos], float)
        directions = np.array([servo.direction for servo in config.servos], float)
        last = np.radians(remembered.angles_deg) if remembered else np.zeros(8)
        turns = np.round((counts - directions * last / RAD_PER_COUNT - zeros) / COUNTS_PER_TURN)
        origins = zeros + COUNTS_PER_TURN * turns
        if remembered and stayed_powered and origins.tolist() == remembered.origins:
            return cls(remembered.count_id, remembered.confirmed, origins, directions)
        return cls(uuid4().hex, False, origins, directions)

    def angles(self, counts: Array) -> Array:
        return self.directions * (counts - self.origins) * RAD_PER_COUNT

    def counts(self, angles: Array) -> Array:
        return np.round(self.origins + self.directions * angles / RAD_PER_COUNT)

    def confirm(self, added_turns: Sequence[int], counts: Array, gimbal_range: float) -> Self:
        origins = self.origins - self.directions * COUNTS_PER_TURN * np.array(added_turns)
        # A new id, so that the same correction cannot be added twice.
        confirmed = replace(self, id=uuid4().hex, confirmed=True, origins=origins)
        refuse_beyond_range(confirmed.angles(counts), gimbal_range)
        return confirmed

    def winding(self, counts: Array) -> Winding:
        return Winding(
            count_id=self.id,
            confirmed=self.confirmed,
            angles_deg=np.degrees(self.angles(counts)).round(1).tolist(),
            origins=self.origins.astype(int).tolist(),
        )


def refuse_beyond_range(angles: Array, gimbal_range: float) -> None:
    """Raises ServoError if an angle is further out than the cables allow. Both are radians."""
    worst = int(np.abs(angles).argmax())
    if abs(angles[worst]) > gimbal_range + _BEYOND_RANGE_RAD:
        raise ServoError(
            f"That puts {AXES[worst]} at {math.degrees(angles[worst]):+.0f}°, beyond the cable's "
            f"±{math.degrees(gimbal_range):.0f}°. Switch the servos off and unwind it by hand."
        )
