from collections.abc import Iterator

from morphquad_agent.checks.demands import MissionDemands
from morphquad_agent.protocol.findings import Finding

_WARN_SHARE, _USABLE_SHARE = 0.7, 0.85


def check_battery(demands: MissionDemands) -> Iterator[Finding]:
    """The rest of the charge is for reaching the start, for wind and for landing."""
    used = demands.battery_used

    def words(_: int, __: bool) -> tuple[str, str]:
        return (
            f"The mission needs {used[-1]:.0%} of a full battery, and may use {_USABLE_SHARE:.0%}.",
            "Shorten it, or split it into several flights.",
        )

    return demands.first_past("battery", used, _WARN_SHARE, _USABLE_SHARE, words)
