from collections.abc import Iterator

from morphquad_agent.checks.findings import Finding
from morphquad_agent.checks.survey import Survey

_WARN_SHARE, _USABLE_SHARE = 0.7, 0.85


def check_battery(survey: Survey) -> Iterator[Finding]:
    """The rest of the charge is for reaching the start, for wind and for landing."""
    used = survey.battery_used

    def words(_: int, __: bool) -> tuple[str, str]:
        return (
            f"The mission needs {used[-1]:.0%} of a full battery, and may use {_USABLE_SHARE:.0%}.",
            "Shorten it, or split it into several flights.",
        )

    return survey.first_past("battery", used, _WARN_SHARE, _USABLE_SHARE, words)
