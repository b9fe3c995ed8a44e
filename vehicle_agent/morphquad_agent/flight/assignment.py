"""Everything that is worked out about a mission before the vehicle is armed."""

import math
from dataclasses import dataclass

import numpy as np

from morphquad_agent.airframe import Airframe
from morphquad_agent.clearance.surroundings import Surroundings
from morphquad_agent.control.allocation.allocator import ALLOCATOR
from morphquad_agent.control.preview import Preview, preview
from morphquad_agent.flight.transit import transit_to_start
from morphquad_agent.flight.winding import choose_winding, wound
from morphquad_agent.signals import COMMAND, STATE
from morphquad_missions.compiled import Array, Record, as_floats, new_record
from morphquad_missions.mission import Mission
from morphquad_missions.plan import Plan
from morphquad_missions.planner import plan_mission
from morphquad_missions.rotations import levelled


@dataclass(frozen=True, eq=False)
class Assignment:
    mission: Mission
    plan: Plan
    surroundings: Surroundings
    preview: Preview
    """The mission through the default allocation, after the flight to its start."""
    winding: Array
    """What is added to α1…α4 and β1…β4 on the floor."""
    parked: Record
    """The wound COMMAND on the floor."""
    hovering: Record
    """The wound COMMAND at the start, for a simulation that begins in the air."""
    splay_angle: float


def prepare_assignment(mission: Mission, airframe: Airframe) -> Assignment:
    """Raises MissionError if the mission cannot be planned."""
    plan = plan_mission(mission, airframe.envelope)
    start = plan.references([0.0])[0]
    floor = (*start["position"][:2], airframe.leg_length_m)
    standing = new_record(STATE, position=floor, quaternion=levelled(start["quaternion"]))
    transit = transit_to_start(standing, plan, airframe.envelope)

    allocator, command = new_record(ALLOCATOR), new_record(COMMAND)
    angles = [preview(transit, airframe, allocator, command).alpha] if transit else []
    hovering, parked, splay_angle = (
        new_record(COMMAND),
        new_record(COMMAND),
        allocator["splay_angle"],
    )
    as_floats(hovering)[:] = as_floats(command)
    previewed = preview(plan, airframe, allocator, command)

    gimbal_range = math.radians(airframe.gimbal_range_deg)
    winding = choose_winding(np.concatenate([*angles, previewed.alpha]), gimbal_range)
    wound(parked, winding, gimbal_range)
    wound(hovering, winding, gimbal_range)
    surroundings = Surroundings(airframe.solids(mission.tools), mission.scene, plan.changes)
    return Assignment(
        mission, plan, surroundings, previewed, winding, parked, hovering, splay_angle
    )
