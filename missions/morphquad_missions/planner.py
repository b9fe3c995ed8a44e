"""Turns a mission into a plan."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from morphquad_missions.envelope import Envelope
from morphquad_missions.errors import FieldError, MissionError, Problem
from morphquad_missions.fields import MAX_DURATION_S
from morphquad_missions.mission import Mission
from morphquad_missions.plan import Plan, StepSpan
from morphquad_missions.rotations import LEVEL
from morphquad_missions.route import Route
from morphquad_missions.steps.setpoints import Setpoints
from morphquad_missions.steps.takeoff import Takeoff

_MAX_NOTES = 50
_RELEASE_S = 1.0


def plan_mission(mission: Mission, envelope: Envelope) -> Plan:
    """Raises MissionError, with the field at fault, if the mission cannot be planned."""
    route = _opening_route(mission, envelope)
    spans: list[StepSpan] = []
    notes: list[Problem] = []
    for index, step in enumerate(mission.steps):
        place, start = ("steps", index, step.kind), route.time
        route.intent.step = index
        try:
            step.extend(route)
            _stop_unless_continued(route, mission.steps[index + 1 : index + 2])
            _check_duration(route)
        except FieldError as error:
            raise MissionError([error.under(place)]) from None
        spans.append(StepSpan(index, step.kind, start, route.time))
        notes += [note.under(place) for note in route.notes]
        route.notes.clear()
    return replace(route.plan(), steps=tuple(spans), notes=tuple(notes[:_MAX_NOTES]))


def _opening_route(mission: Mission, envelope: Envelope) -> Route:
    position = mission.start.position_or(np.array([0.0, 0.0, envelope.rest_height]))
    # People write z = 0 for "on the floor", though the centre stands higher.
    if isinstance(mission.steps[0], Takeoff) and 0 <= position[2] < envelope.rest_height:
        position[2] = envelope.rest_height
    route = Route(envelope, position, mission.start.attitude_or(LEVEL), mission.scene)
    route.typed_rpy, route.tools = mission.start.rpy, mission.tools
    return route


def _stop_unless_continued(route: Route, following: Sequence[object]) -> None:
    """Only `setpoints` can begin in motion, pushing, or with adaptation off."""
    if any(isinstance(step, Setpoints) for step in following):
        return
    if route.moving:
        duration = route.brake()
        route.note(
            (),
            f"the last setpoint is moving, so the vehicle brakes past it for {duration:.1f} s",
            "Leave out its velocity to stop there.",
        )
    if route.end.push.any():
        route.press(np.zeros(3), _RELEASE_S)
        route.note((), f"the last setpoint still pushes, so the force fades over {_RELEASE_S:g} s")
    route.intent.adaptation_off = 0


def _check_duration(route: Route) -> None:
    if route.time > MAX_DURATION_S + 1e-6:
        raise FieldError(
            (),
            f"the mission lasts {route.time:.0f} s by the end of this step; the limit is 2 hours",
            "Shorten it, or split it into several missions.",
        )
