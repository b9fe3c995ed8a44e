"""Plans a mission's text, with every problem traced to its line."""

from collections.abc import Iterator
from contextlib import contextmanager

from morphquad_agent.airframe import Airframe
from morphquad_missions.errors import MissionError
from morphquad_missions.mission import Mission
from morphquad_missions.plan import Plan
from morphquad_missions.planner import plan_mission
from morphquad_missions.reader import locate, parse_mission


@contextmanager
def parsed(text: str) -> Iterator[Mission]:
    """A MissionError in the block gains the lines of its problems."""
    mission = parse_mission(text)
    try:
        yield mission
    except MissionError as error:
        raise MissionError(locate(error.problems, text)) from None


def plan_text(text: str, airframe: Airframe) -> tuple[Mission, Plan]:
    with parsed(text) as mission:
        return mission, plan_mission(mission, airframe.envelope)
