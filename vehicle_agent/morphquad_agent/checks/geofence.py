from collections.abc import Iterator

from morphquad_agent.checks.demands import MissionDemands
from morphquad_agent.clearance.along_plan import fence_room
from morphquad_agent.protocol.findings import Finding

_NEAR_M = 0.1


def check_geofence(demands: MissionDemands) -> Iterator[Finding]:
    """The whole vehicle stays inside, not only its centre."""
    if not demands.prepared.surroundings.fenced:
        return iter(())
    room = fence_room(demands.prepared.surroundings, demands.references)

    def words(sample: int, is_error: bool) -> tuple[str, str]:
        where = "beyond" if is_error else "inside"
        return (
            f"The vehicle reaches to {abs(room[sample]):.2f} m {where} the geofence.",
            "Move the path inward, or widen the geofence.",
        )

    return demands.worst_in_each_step("geofence", -room, -_NEAR_M, 0.0, words)
