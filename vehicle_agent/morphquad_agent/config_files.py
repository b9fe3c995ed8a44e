"""Reads the airframe file and the vehicle file, by the rules of a mission file."""

from os import PathLike
from typing import TypeVar

from morphquad_missions.documents.decoding import read_text
from morphquad_missions.documents.loading import load_document
from morphquad_missions.documents.validation import refuse_newer_format, validate_document
from morphquad_missions.errors import MissionError
from morphquad_missions.fields import Model

Config = TypeVar("Config", bound=Model)


def load_config(path: str | PathLike[str], model: type[Config], newest_format: int) -> Config:
    """Raises MissionError with the file and the line at fault."""
    try:
        document = load_document(read_text(path))
        refuse_newer_format(document, newest_format)
        return validate_document(document, model)
    except MissionError as error:
        raise MissionError(error.problems, str(path)) from None
