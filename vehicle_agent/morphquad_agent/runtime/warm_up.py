"""Compiles the flight code, so that no tick ever waits for the compiler."""

from morphquad_agent.airframe import Airframe
from morphquad_agent.checks.check import judge, mission_demands
from morphquad_agent.control.profiles import find_profile
from morphquad_agent.flight.blind_descent import search_blind
from morphquad_agent.flight.steering import jog_speeds
from morphquad_agent.flight.tick import LoopState
from morphquad_agent.flight.way_down import finish, search_floor
from morphquad_agent.signals import State, Truth
from morphquad_missions.mission import Mission
from morphquad_missions.vectors import UP, ZERO

_MISSION = {
    "format": 1,
    "start": {"position": [0, 0, 1]},
    "geofence": {"min": [-1, -1, 0], "max": [1, 1, 2]},
    "steps": [{"rotate": {"axis": [0, 0, 1], "angle": 1}}],
}


def warm_up(airframe: Airframe) -> None:
    """Run the planner, the checks and a tick once, which compiles or loads their code."""
    demands = mission_demands(Mission.model_validate(_MISSION), airframe)
    judge(demands)
    state, surroundings = State(quaternion=(1, 0, 0, 0)), demands.prepared.surroundings
    loop = LoopState(airframe, find_profile("default"), 100, state, Truth())
    loop.guidance.follow(demands.prepared.plan)
    loop.tick(0.0)
    finish(search_floor(loop.guidance.pose, surroundings, pitch=1.0))
    finish(search_blind(loop.guidance.pose, surroundings, airframe.envelope, 0.0, 1.0))
    jog_speeds(UP, ZERO, loop.guidance.pose, surroundings)
