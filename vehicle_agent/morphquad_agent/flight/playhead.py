"""Plays a plan, and can slow smoothly to a stop without leaving its path."""

from morphquad_missions.compiled import compiled
from morphquad_missions.records import Record, Records
from morphquad_missions.reference import Reference
from morphquad_missions.segments import Segment, sample
from morphquad_missions.vectors import add_scaled, clamp, scale, store, vec

_STOP_S = 1.2


class Playhead(Record):
    """How far a plan has been played, and how fast."""

    played: float = 0.0
    """The plan's time at the last reference, in seconds."""
    time: float = 0.0
    """The plan's time at the next reference."""
    throttle: float = 0.0
    """Moves between 0 and 1 at a constant rate, toward `running`."""
    running: float = 0.0
    """1 to play, or 0 to slow to a stop."""
    left_step: float = 0.0
    """1 once the mission has been left, so that braking counts toward no step."""


@compiled
def step_on(head: Playhead, period: float) -> tuple[float, float]:
    """Move on by one period. Gives the pace before it, from 0 to 1, and its rate of change."""
    direction, u = 1.0 if head.running else -1.0, head.throttle
    pace = u * u * (3 - 2 * u)
    head.played = head.time
    head.time += pace * period
    head.throttle = clamp(u + direction * period / _STOP_S, 0.0, 1.0)
    return pace, 6 * u * (1 - u) * direction / _STOP_S


@compiled
def play(head: Playhead, segments: Records[Segment], period: float, reference: Reference) -> None:
    """Write the present reference and step on by one period."""
    sample(segments, head.time, reference)
    pace, pace_change = step_on(head, period)
    for rate, acceleration in (
        (reference.velocity, reference.acceleration),
        (reference.angular_velocity, reference.angular_acceleration),
    ):
        store(acceleration, add_scaled(scale(vec(acceleration), pace**2), vec(rate), pace_change))
        store(rate, scale(vec(rate), pace))
