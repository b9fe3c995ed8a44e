"""What the planner knows about the vehicle."""

import math
from dataclasses import dataclass

from morphquad_missions.tools import Fork

# The peaks of the first two derivatives of 10u³ − 15u⁴ + 6u⁵.
QUINTIC_PEAK_RATE = 15 / 8
QUINTIC_PEAK_ACCELERATION = 10 / math.sqrt(3)


@dataclass(frozen=True)
class Envelope:
    """Limits for choosing durations, and the sizes that steps need. Metres, radians, seconds."""

    speed: float
    acceleration: float
    turn_rate: float
    turn_acceleration: float
    rest_height: float
    """From the centre to the soles of the feet."""
    reach: float
    """The radius of the sphere that holds the vehicle, without a tool."""
    foot_reach: float
    """How far the feet stand from the vehicle's axis, along body x or y."""
    fork: Fork
    mass: float
    """In kilograms."""

    def duration_for(self, distance: float, angle: float) -> float:
        """The shortest rest-to-rest quintic within the limits, rounded up to 0.1 s."""
        duration = max(
            1.0,
            QUINTIC_PEAK_RATE * distance / self.speed,
            math.sqrt(QUINTIC_PEAK_ACCELERATION * distance / self.acceleration),
            QUINTIC_PEAK_RATE * angle / self.turn_rate,
            math.sqrt(QUINTIC_PEAK_ACCELERATION * angle / self.turn_acceleration),
        )
        return math.ceil(duration * 10 - 1e-9) / 10
