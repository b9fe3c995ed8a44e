"""Mission files, in YAML or JSON. Every refusal is a MissionError that names line and field."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from os import PathLike

from morphquad_missions.documents.decoding import read_text
from morphquad_missions.documents.document import Document
from morphquad_missions.documents.loading import load_document
from morphquad_missions.documents.validation import refuse_newer_format, validate_document
from morphquad_missions.documents.wording import described
from morphquad_missions.errors import MissionError, Problem
from morphquad_missions.mission import FORMAT, Mission


def parse_mission(text_or_bytes: str | bytes, source: str = "mission") -> Mission:
    """`source` names the text in error messages."""
    return parse_with_document(text_or_bytes, source)[1]


def parse_with_document(
    text_or_bytes: str | bytes, source: str = "mission"
) -> tuple[Document, Mission]:
    """Reading is most of a long mission's cost, so the document is kept for locating things."""
    with _naming(source):
        document = load_document(text_or_bytes)
        if not isinstance(document.data, dict):
            raise MissionError([_not_a_mission(document.data)])
        refuse_newer_format(document, FORMAT)
        return document, validate_document(document, Mission)


def read_mission_text(path: str | PathLike[str]) -> str:
    """The file's text, whatever its encoding, with LF line ends."""
    with _naming(str(path)):
        return read_text(path)


def load_mission(path: str | PathLike[str]) -> Mission:
    return parse_mission(read_mission_text(path), source=str(path))


def locate(problems: Iterable[Problem], text: str | bytes) -> list[Problem]:
    """The planner's problems and notes, with the lines of their fields in `text`."""
    problems = list(problems)
    if all(problem.line is not None or not problem.path for problem in problems):
        return problems
    try:
        document = load_document(text)
    except MissionError:
        return problems
    return [document.locate(problem) for problem in problems]


def _not_a_mission(data: object) -> Problem:
    message = f"expected a mission, but found {described(data)}"
    return Problem(
        "the file is empty" if data is None else message,
        line=1,
        column=1,
        suggestion=f"A mission starts with `format: {FORMAT}` and has a list of `steps`.",
    )


@contextmanager
def _naming(source: str) -> Iterator[None]:
    try:
        yield
    except MissionError as error:
        raise MissionError(error.problems, source) from None
