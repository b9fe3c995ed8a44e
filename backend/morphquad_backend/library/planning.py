"""Plans a mission's text, with every problem traced to its line."""

from morphquad_agent.airframe import Airframe
from morphquad_missions.errors import MissionError
from morphquad_missions.mission import Mission
from morphquad_missions.plan import Plan
from morphquad_missions.planner import plan_mission
from morphquad_missions.reader import locate, parse_mission


def plan_text(text: str, airframe: Airframe) -> tuple[Mission, Plan]:
    mission = parse_mission(text)
    try:
        return mission, plan_mission(mission, airframe.envelope)
    except MissionError as error:
        raise MissionError(locate(error.problems, text)) from None
