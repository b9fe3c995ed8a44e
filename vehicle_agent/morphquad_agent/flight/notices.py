"""What the flight code has to tell the operator."""

from dataclasses import dataclass
from typing import Literal

Level = Literal["info", "warning", "critical"]


@dataclass(frozen=True)
class Notice:
    level: Level
    code: str
    message: str
    t: float | None
    """Seconds since the mission's start, during a flight."""
