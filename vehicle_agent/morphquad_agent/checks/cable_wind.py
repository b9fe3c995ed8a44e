from collections.abc import Iterator

from morphquad_agent.checks.demands import MissionDemands
from morphquad_agent.protocol.findings import Finding

# Accelerations lean the thrust by a few degrees without using up any cable to speak of.
_SLACK_TURNS = 0.01
_WARN_TURNS_SHORT = 0.4


def check_cable_wind(demands: MissionDemands) -> Iterator[Finding]:
    """Judges each gimbal's whole span, since it can be wound backward before the flight."""
    turns, limit = demands.cable_turns, demands.cable_limit_turns

    def words(_: int, __: bool) -> tuple[str, str]:
        return (
            f"A gimbal winds through {turns[-1]:.2f} turns, and its cable allows {limit:g}.",
            "Pitch through fewer turns, or make some of them the other way.",
        )

    return demands.first_past(
        "cable_wind", turns, limit - _WARN_TURNS_SHORT, limit + _SLACK_TURNS, words
    )
