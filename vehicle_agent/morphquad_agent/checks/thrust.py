from collections.abc import Iterator

from morphquad_agent.checks.demands import MissionDemands
from morphquad_agent.protocol.findings import Finding
from morphquad_missions.reference import Mode

_WARN_SHARE = 0.85


def check_thrust(demands: MissionDemands) -> Iterator[Finding]:
    limit = demands.airframe.max_thrust_n

    def words(sample: int, _: bool) -> tuple[str, str]:
        reference = demands.references[sample]
        forceful = reference.intent.mode >= Mode.PRESS or reference.push.any()
        return (
            f"A rotor needs {demands.thrust_n[sample]:.1f} N, and has {limit:g} N.",
            "Ask for less force or torque." if forceful else "Give the step more time.",
        )

    return demands.worst_in_each_step("thrust", demands.thrust_n, _WARN_SHARE * limit, limit, words)
