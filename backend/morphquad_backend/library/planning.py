"""Plans a mission's text, with every problem traced to its line."""

from collections.abc import Iterator
from contextlib import contextmanager

from morphquad_agent.airframe import Airframe
from morphquad_missions.documents.document import Document
from morphquad_missions.errors import MissionError
from morphquad_missions.mission import Mission
from morphquad_missions.plan import Plan
from morphquad_missions.planner import plan_mission
from morphquad_missions.reader import parse_with_document


def read(text: str, source: str = "mission") -> tuple[Document, Mission]:
    """Parses a mission, with the document that locates its problems. `source` is for messages."""
    return parse_with_document(text, source)


@contextmanager
def located_in(document: Document) -> Iterator[None]:
    """A MissionError in the block gains the lines of its problems."""
    try:
        yield
    except MissionError as error:
        raise MissionError(map(document.locate, error.problems)) from None


@contextmanager
def parsed(text: str) -> Iterator[Mission]:
    """Yields the mission. A MissionError raised in the block gains its line numbers."""
    document, mission = read(text)
    with located_in(document):
        yield mission


def plan_text(text: str, airframe: Airframe) -> tuple[Mission, Plan]:
    """Parses and plans a mission for the airframe. Raises MissionError with line numbers."""
    with parsed(text) as mission:
        return mission, plan_mission(mission, airframe.envelope)
