from collections.abc import Iterator

from morphquad_agent.checks.findings import Finding
from morphquad_agent.checks.survey import Survey
from morphquad_missions.reference import Mode

_WARN_SHARE = 0.85


def check_thrust(survey: Survey) -> Iterator[Finding]:
    limit = survey.airframe.max_thrust_n

    def words(sample: int, _: bool) -> tuple[str, str]:
        reference = survey.references[sample]
        forceful = reference["intent"]["mode"] >= Mode.PRESS or reference["push"].any()
        return (
            f"A rotor needs {survey.thrust_n[sample]:.1f} N, and has {limit:g} N.",
            "Ask for less force or torque." if forceful else "Give the step more time.",
        )

    return survey.worst_in_each_step("thrust", survey.thrust_n, _WARN_SHARE * limit, limit, words)
