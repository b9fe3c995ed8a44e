"""A plan as the page draws it."""

from collections.abc import Iterable
from dataclasses import asdict

import numpy as np

from morphquad_agent.airframe import Airframe
from morphquad_backend.library.planning import plan_text
from morphquad_backend.models.base import Problem
from morphquad_backend.models.plans import (
    FenceView,
    PlannedTask,
    PlanStep,
    PlanView,
    PosePath,
    SceneSolid,
    SolidView,
    VehicleShape,
)
from morphquad_missions import errors
from morphquad_missions.geofence import common_corners
from morphquad_missions.mission import Mission
from morphquad_missions.plan import Plan
from morphquad_missions.reader import locate
from morphquad_missions.steps.contact import ContactStep

PATH_RATE_HZ = 20
MAX_PATH_POINTS = 10_000


def plan_view(text: str, airframe: Airframe) -> PlanView:
    """Slow for a long mission, so the server calls it in a worker. Raises MissionError."""
    mission, plan = plan_text(text, airframe)
    return view_of(mission, plan, locate(plan.notes, text), airframe)


def view_of(
    mission: Mission, plan: Plan, notes: Iterable[errors.Problem], airframe: Airframe
) -> PlanView:
    return PlanView(
        name=mission.name,
        duration_s=plan.duration,
        starts_on_floor=plan.starts_on_floor,
        ends_on_floor=plan.ends_on_floor,
        steps=[PlanStep.model_validate(step, from_attributes=True) for step in plan.steps],
        notes=problem_views(notes),
        path=_path(plan),
        scene=[
            SceneSolid(object_id=item.id, object_type=item.type, **asdict(solid))
            for item in mission.scene
            for solid in item.solids()
        ],
        vehicle=VehicleShape(
            solids=[SolidView(**asdict(solid)) for solid in airframe.solids(mission.tools)],
            rotor_positions=airframe.rotor_positions,
            duct_radius_m=airframe.duct_radius_m,
            max_thrust_n=airframe.max_thrust_n,
        ),
        geofence=_fence(mission, airframe),
        tasks=[
            PlannedTask(step=index, kind=step.kind, object=step.object_id, asked=step.asked)
            for index, step in enumerate(mission.steps)
            if isinstance(step, ContactStep)
        ],
    )


def problem_views(problems: Iterable[errors.Problem]) -> list[Problem]:
    """The mission reader's problems, as a response carries them."""
    return [Problem.model_validate(problem, from_attributes=True) for problem in problems]


def _fence(mission: Mission, airframe: Airframe) -> FenceView | None:
    corners = common_corners(mission.geofence, airframe.geofence)
    return None if corners is None else FenceView(min=corners[0].tolist(), max=corners[1].tolist())


def _path(plan: Plan) -> PosePath:
    count = min(MAX_PATH_POINTS, int(plan.duration * PATH_RATE_HZ) + 2)
    # Step ends are the path's corners, which thinning must not cut.
    corners = [step.end for step in plan.steps][:MAX_PATH_POINTS]
    times = np.union1d(np.linspace(0.0, plan.duration, count), corners)
    poses = plan.references(times).each
    return PosePath(
        t=times.tolist(),
        position=poses.position.round(6).tolist(),
        quaternion=poses.quaternion.round(6).tolist(),
    )
