import math
from collections.abc import Iterator

from morphquad_agent.checks.findings import Finding
from morphquad_agent.checks.survey import Survey

_WARN_SHARE = 0.75


def check_servo_rate(survey: Survey) -> Iterator[Finding]:
    limit, rates = survey.airframe.servo_rate_rad_s, survey.servo_rate_rad_s

    def words(sample: int, is_error: bool) -> tuple[str, str]:
        # The allocation caps its commands, so a fast rate is a lower bound.
        needed = f"{math.degrees(rates[sample]):.0f}°/s{' or more' if is_error else ''}"
        return (
            f"A servo must turn at {needed}, and its top speed is {math.degrees(limit):.0f}°/s.",
            "Give the step more time.",
        )

    return survey.worst_in_each_step("servo_rate", rates, _WARN_SHARE * limit, limit, words)
