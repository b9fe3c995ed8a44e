import math
from collections.abc import Iterator

from morphquad_agent.checks.demands import MissionDemands
from morphquad_agent.protocol.findings import Finding

_WARN_SHARE = 0.75


def check_servo_rate(demands: MissionDemands) -> Iterator[Finding]:
    limit, rates = demands.airframe.servo_rate_rad_s, demands.servo_rate_rad_s

    def words(sample: int, is_error: bool) -> tuple[str, str]:
        # The allocation caps its commands, so a fast rate is a lower bound.
        needed = f"{math.degrees(rates[sample]):.0f}°/s{' or more' if is_error else ''}"
        return (
            f"A servo must turn at {needed}, and its top speed is {math.degrees(limit):.0f}°/s.",
            "Give the step more time.",
        )

    return demands.worst_in_each_step("servo_rate", rates, _WARN_SHARE * limit, limit, words)
