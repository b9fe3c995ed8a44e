"""A loaded document into a pydantic model, or into problems with lines."""

from collections.abc import Iterable, Iterator
from functools import cache
from itertools import islice
from typing import TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from morphquad_missions.documents.document import Document
from morphquad_missions.documents.expectations import Schema
from morphquad_missions.documents.explaining import explain
from morphquad_missions.documents.numbers import read_number
from morphquad_missions.errors import MissionError, Problem

MAX_PROBLEMS = 20
# Bounded, as two fields that share an aliased value could mend it to and fro.
_MENDING_ROUNDS = 4

_Model = TypeVar("_Model", bound=BaseModel)


def validate_document(document: Document, model: type[_Model]) -> _Model:
    """Values that YAML typed otherwise than the model wants are corrected in `document`."""
    for _ in range(_MENDING_ROUNDS):
        try:
            return model.model_validate(document.data, by_name=False)
        except ValidationError as failure:
            errors = failure.errors(include_url=False)
        if not sum(_read_as_meant(document, error) for error in errors):
            break
    explained = (explain(error, document, _schema(model)) for error in errors)
    problems = list(islice(_distinct(filter(None, explained)), MAX_PROBLEMS + 1))
    shown = sorted(map(document.locate, problems[:MAX_PROBLEMS]), key=lambda p: p.line or 0)
    if len(problems) > MAX_PROBLEMS:
        shown.append(Problem(f"there are more problems than these {MAX_PROBLEMS}"))
    raise MissionError(shown)


def refuse_newer_format(document: Document, newest: int) -> None:
    """Call this first: every other complaint about a newer file would mislead."""
    version = document.data.get("format") if isinstance(document.data, dict) else None
    if isinstance(version, str) and version:
        version = read_number(version)
    if isinstance(version, int | float) and version > newest:
        problem = Problem(
            f"this file is in format {version}, but this version reads only up to format {newest}",
            ("format",),
            suggestion="Update MorphQuad ground control to open it.",
        )
        raise MissionError([document.locate(problem)])


@cache
def _schema(model: type[BaseModel]) -> Schema:
    return model.model_json_schema()


def _read_as_meant(document: Document, error: ErrorDetails) -> bool:
    """Mends `name: 2024` and `format: "1"`, and leaves a null field unset. True if it did."""
    kind, value = error["type"], error["input"]
    if kind == "extra_forbidden" or not (trail := list(document.walk(error["loc"]))):
        return False
    container, key = trail[-1]
    if key != error["loc"][-1] or container[key] is not value:
        return False
    if value is None and isinstance(container, dict):
        del container[key]
    elif kind == "string_type" and isinstance(value, int | float):
        container[key] = document.spots[id(container)][key][2]
    elif kind == "literal_error" and isinstance(value, str) and value == error["ctx"]["expected"]:
        container[key] = read_number(value)
    else:
        return False
    return True


def _distinct(problems: Iterable[Problem]) -> Iterator[Problem]:
    seen: set[Problem] = set()
    for problem in problems:
        if problem not in seen:
            seen.add(problem)
            yield problem
