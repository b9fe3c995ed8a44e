"""Compiles the flight code, so that no tick ever waits for the compiler."""

import numpy as np

from morphquad_agent.airframe import Airframe
from morphquad_agent.checks.check import judge
from morphquad_agent.checks.survey import Survey
from morphquad_agent.control.controller import new_controller
from morphquad_agent.control.profiles import find_profile
from morphquad_agent.flight.assignment import prepare_assignment
from morphquad_agent.flight.guidance import Guidance
from morphquad_agent.flight.tick import run_tick
from morphquad_agent.flight.way_down import search_way_down
from morphquad_agent.signals import COMMAND, STATE, TRUTH
from morphquad_agent.trace import COLUMNS
from morphquad_missions.compiled import new_record
from morphquad_missions.mission import Mission


def warm_up(airframe: Airframe) -> None:
    turn = {"rotate": {"axis": [0, 0, 1], "angle": 1}}
    mission = Mission.model_validate(
        {"format": 1, "steps": [turn], "geofence": {"min": [-1, -1, 0], "max": [1, 1, 1]}}
    )
    assignment = prepare_assignment(mission, airframe)
    judge(Survey(assignment, airframe))
    guidance = Guidance(0.01)
    guidance.follow(assignment.plan)
    run_tick(
        guidance.head.base,
        guidance.segments,
        new_controller(airframe, find_profile("default"), 100).base,
        new_record(STATE, quaternion=(1, 0, 0, 0)).base,
        guidance.reference.base,
        new_record(COMMAND).base,
        new_record(TRUTH).base,
        0.0,
        np.zeros(len(COLUMNS)),
    )
    list(search_way_down(guidance.pose, assignment.surroundings, pitch=1.0))
