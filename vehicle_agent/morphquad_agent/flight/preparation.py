"""Everything that is worked out about a mission before the vehicle is armed."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from morphquad_agent.airframe import GRAVITY, Airframe
from morphquad_agent.clearance.surroundings import Surroundings
from morphquad_agent.control.parameters import Allocator
from morphquad_agent.control.preview import RATE_HZ, Preview, preview
from morphquad_agent.flight.transit import transit_to_start
from morphquad_agent.flight.way_down import finish, search_floor
from morphquad_agent.flight.winding import apply_winding, choose_winding
from morphquad_agent.protocol.commands import Refused
from morphquad_agent.signals import ActuatorCommand
from morphquad_missions.compiled import Array
from morphquad_missions.geofence import common_corners
from morphquad_missions.mission import Mission
from morphquad_missions.plan import Plan, SceneChange
from morphquad_missions.planner import plan_mission
from morphquad_missions.rotations import levelled

# A task's usual time beyond its plan: to find its object by touch, and as a share of the plan's.
_FEELING_S, _FEELING_SHARE = 8.0, 0.3


@dataclass(frozen=True, eq=False)
class PreparedMission:
    """A pose is an array of x, y, z, qw, qx, qy, qz."""

    mission: Mission
    plan: Plan
    surroundings: Surroundings
    standing: Array
    """The pose on the floor from which the start is reached."""
    approach: list[Array] | None
    """The poses from there to the start, if a clear way exists."""
    preview: Preview
    """The mission through the default allocation, after that approach."""
    battery_used: Array
    """The share of a full charge, at each of the preview's times."""
    transit_span: tuple[Array, Array]
    """The least and the greatest unwound angle of each servo during the approach."""
    winding: Array
    """What is added to α1…α4 and β1…β4 on the floor."""
    parked: ActuatorCommand
    """The wound command on the floor."""
    hovering: ActuatorCommand
    """The wound command at the start, for a simulation that begins in the air."""
    splay_angle: float
    ends_on_floor: bool


def prepare_mission(mission: Mission, airframe: Airframe) -> PreparedMission:
    """Raises MissionError if the mission cannot be planned."""
    envelope = airframe.envelope
    plan = plan_mission(mission, envelope)
    surroundings = surroundings_of(mission, airframe, plan.changes)
    start = plan.references([0.0])[0].pose
    found = (
        None if plan.starts_on_floor else finish(search_floor(start, surroundings, thorough=True))
    )
    way = found.poses if found else None
    lowest = way[-1] if way else start
    standing = np.array([*lowest[:2], envelope.rest_height, *levelled(lowest[3:])])
    approach = [standing] if plan.starts_on_floor else way and [standing, *reversed(way)]

    allocator, command = Allocator(), ActuatorCommand()
    angles = np.zeros((1, 8))
    with suppress(Refused):
        if transit := transit_to_start(standing, approach, surroundings, envelope):
            angles = preview(transit, airframe, allocator, command).angles
    hovering, parked = ActuatorCommand(), ActuatorCommand()
    splay_angle = float(allocator.splay_angle)
    previewed = preview(plan, airframe, allocator, command)
    hovering.copy_from(previewed.samples[0].command)

    gimbal_range = math.radians(airframe.gimbal_range_deg)
    winding = choose_winding(np.concatenate([angles, previewed.angles])[:, :4], gimbal_range)
    apply_winding(parked, winding, gimbal_range)
    apply_winding(hovering, winding, gimbal_range)
    return PreparedMission(
        mission=mission,
        plan=plan,
        surroundings=surroundings,
        standing=standing,
        approach=approach,
        preview=previewed,
        battery_used=_battery_used(previewed, plan, airframe),
        transit_span=(angles.min(axis=0), angles.max(axis=0)),
        winding=winding,
        parked=parked,
        hovering=hovering,
        splay_angle=splay_angle,
        ends_on_floor=plan.ends_on_floor,
    )


def surroundings_of(
    mission: Mission, airframe: Airframe, changes: Sequence[SceneChange] = ()
) -> Surroundings:
    """The mission's scene and geofence, around the vehicle with the mission's tools."""
    fence = _flight_fence(mission, airframe)
    return Surroundings(airframe.solids(mission.tools), mission.scene, changes, fence)


def _battery_used(previewed: Preview, plan: Plan, airframe: Airframe) -> Array:
    """Power grows as thrust^1.5."""
    hover = airframe.mass_kg * GRAVITY / 4
    power = ((previewed.samples.each.command.thrust / hover) ** 1.5).mean(axis=1)
    extra = np.cumsum([0, *(_FEELING_S + _FEELING_SHARE * (t.end - t.start) for t in plan.tasks)])
    feeling_s = extra[np.searchsorted([task.start for task in plan.tasks], previewed.times)]
    return np.asarray((np.cumsum(power) / RATE_HZ + feeling_s) / airframe.battery_hover_s)


def _flight_fence(mission: Mission, airframe: Airframe) -> Array | None:
    corners = common_corners(mission.geofence, airframe.geofence)
    # A fence that reaches the floor must not forbid standing on it.
    if corners is not None and corners[0, 2] <= 0:
        corners[0, 2] = -np.inf
    return corners
