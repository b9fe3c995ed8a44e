"""Text that is worth keeping, though it may not be a valid mission yet."""

import json
from contextlib import suppress
from dataclasses import dataclass

from ruamel.yaml import YAML
from ruamel.yaml.error import YAMLError

from morphquad_missions.documents.decoding import CONTROL_CHARACTER, decode_text
from morphquad_missions.documents.loading import load_document
from morphquad_missions.errors import MissionError
from morphquad_missions.mission import Mission

_UNTITLED: str = Mission.model_fields["name"].default
_MAX_NAME, _MAX_DESCRIPTION = 200, 5000
_COPY = " (copy)"


@dataclass(frozen=True)
class Draft:
    text: str
    name: str
    description: str


def read_draft(text: str, fallback_name: str = _UNTITLED) -> Draft:
    """Raises MissionError only for what is too large, or not text at all."""
    text = decode_text(text)
    fields = _fields(text)
    name = _label(fields.get("name"), _MAX_NAME) or fallback_name
    return Draft(text, name, _label(fields.get("description"), _MAX_DESCRIPTION))


def copy_of(text: str, name: str) -> Draft:
    """The same text under a new name, or unchanged if the name cannot be replaced cleanly."""
    name = name[: _MAX_NAME - len(_COPY)] + _COPY
    if "name" in (fields := _fields(text)):
        with suppress(YAMLError, StopIteration):
            pairs = YAML(typ="safe").compose(text).value
            node = next(value for key, value in pairs if key.value == "name")
            lines = text.split("\n")
            start, end = (
                sum(len(line) + 1 for line in lines[: mark.line]) + mark.column
                for mark in (node.start_mark, node.end_mark)
            )
            renamed = text[:start] + json.dumps(name, ensure_ascii=False) + text[end:]
            if _fields(renamed) == fields | {"name": name}:
                text = renamed
    return read_draft(text, name)


def _fields(text: str) -> dict[str, object]:
    with suppress(MissionError):
        if isinstance(data := load_document(text).data, dict):
            return data
    return {}


def _label(value: object, limit: int) -> str:
    shown = str(value)[:limit] if isinstance(value, str | int | float) else ""
    # YAML escapes can spell characters that a database cannot store.
    return CONTROL_CHARACTER.sub(" ", shown).strip()
