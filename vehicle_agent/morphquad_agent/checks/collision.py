from collections.abc import Iterator

import numpy as np

from morphquad_agent.checks.demands import MissionDemands
from morphquad_agent.clearance.surroundings import Surroundings
from morphquad_agent.protocol.findings import Finding
from morphquad_missions.compiled import Array

# Tracking error and VIO drift together reach about this much.
REQUIRED_M = 0.03
NEAR_MISS_M = 0.08
# A task brings the vehicle close to its own target on purpose, and slowly.
_REQUIRED_TO_TARGET_M = 0.01
# The hull stands a little proud of the legs.
_STANDING_M = -0.01


def _tool_is_nearest(demands: MissionDemands, sample: int, owner: int) -> bool:
    prepared, pose = demands.prepared, demands.references[sample].pose
    if "fork" not in prepared.mission.tools:
        return False
    bare = Surroundings(demands.airframe.solids(), prepared.mission.scene, prepared.plan.changes)
    without, mounted = (
        each.at(demands.times[sample]).split(owner)[0].to_scene(pose)
        for each in (bare, prepared.surroundings)
    )
    return mounted < without - _REQUIRED_TO_TARGET_M


def check_collision(demands: MissionDemands) -> Iterator[Finding]:
    clearances, scene = demands.clearances, demands.prepared.mission.scene

    def too_close(
        gaps: Array, required: Array | float, near: float, owners: Array | None
    ) -> Iterator[Finding]:
        def words(sample: int, is_error: bool) -> tuple[str, str]:
            name = "the floor" if owners is None else repr(scene[int(owners[sample])].id)
            fix = "Fly higher here." if owners is None else "Move the path, or add a step round it."
            part = "The vehicle"
            if owners is not None and _tool_is_nearest(demands, sample, int(owners[sample])):
                part, fix = "The valve fork", f"{fix} The fork is mounted for the whole flight."
            if gaps[sample] <= 0:
                return f"{part} hits {name}.", fix
            needs = f", and needs {100 * REQUIRED_M:g} cm" if is_error else ""
            return f"{part} passes {100 * gaps[sample]:.1f} cm from {name}{needs}.", fix

        return demands.worst_in_each_step("collision", -gaps, -near, -required, words)

    yield from too_close(clearances.scene, REQUIRED_M, NEAR_MISS_M, clearances.owner)
    yield from too_close(
        clearances.target, _REQUIRED_TO_TARGET_M, _REQUIRED_TO_TARGET_M, clearances.target_owner
    )
    standing = clearances.may_stand & (clearances.floor > _STANDING_M)
    yield from too_close(
        np.where(standing, np.inf, clearances.floor), REQUIRED_M, NEAR_MISS_M, None
    )
    if demands.prepared.approach is None:
        message = (
            "No clear way leads from the floor to the start, so a live vehicle cannot reach it."
        )
        yield demands.finding("collision", 0, False, lambda *_: (message, "Start in open space."))
