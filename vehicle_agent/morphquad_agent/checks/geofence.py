from collections.abc import Iterator

from morphquad_agent.checks.findings import Finding
from morphquad_agent.checks.survey import Survey
from morphquad_agent.clearance.along_plan import fence_room

_NEAR_M = 0.1


def check_geofence(survey: Survey) -> Iterator[Finding]:
    """The whole vehicle stays inside, not only its centre."""
    if not survey.assignment.surroundings.fenced:
        return iter(())
    room = fence_room(survey.assignment.surroundings, survey.references)

    def words(sample: int, is_error: bool) -> tuple[str, str]:
        where = "beyond" if is_error else "inside"
        return (
            f"The vehicle reaches to {abs(room[sample]):.2f} m {where} the geofence.",
            "Move the path inward, or widen the geofence.",
        )

    return survey.worst_in_each_step("geofence", -room, -_NEAR_M, 0.0, words)
