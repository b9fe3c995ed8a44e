"""Walks another tool's YAML or JSON, whatever the letter case of its keys."""

import math
from dataclasses import dataclass
from typing import Any

from morphquad_missions.documents.document import Document
from morphquad_missions.documents.numbers import explain_non_number, read_number
from morphquad_missions.documents.wording import described, quoted
from morphquad_missions.errors import FieldPath, MissionError, Problem

_FLAGS = {
    **dict.fromkeys(("true", "yes", "on", "1", "1.0"), True),
    **dict.fromkeys(("false", "no", "off", "0", "0.0"), False),
}
_LARGEST = 1e12


@dataclass(frozen=True)
class Node:
    """A value and its place. One that is left out has the value None."""

    document: Document
    value: Any
    path: FieldPath = ()

    def __getitem__(self, name: str) -> "Node":
        names = self.names()
        matches = [key for key in names if key.strip().lower() == name.lower()]
        if len(matches) > 1 and name not in names:
            raise self.error(f"the key {quoted(name)} is repeated", "Keep one.")
        key = name if name in names or not matches else matches[0]
        return Node(self.document, (self.value or {}).get(key), (*self.path, key))

    @property
    def given(self) -> bool:
        return self.value is not None

    def names(self) -> list[str]:
        if self.given and not isinstance(self.value, dict):
            raise self.error(f"expected a group of keys, but found {described(self.value)}")
        return list(self.value or ())

    def entries(self) -> list["Node"]:
        if self.given and not isinstance(self.value, list):
            raise self.error(f"expected a list, but found {described(self.value)}")
        values = enumerate(self.value or ())
        return [Node(self.document, value, (*self.path, index)) for index, value in values]

    def text(self) -> str:
        return str(self.value).strip() if self.given else ""

    def flag(self, default: bool = False) -> bool:
        if self.given and self.text().lower() not in _FLAGS:
            raise self.error(f"expected true or false, but found {described(self.value)}")
        return _FLAGS.get(self.text().lower(), default)

    def number(self, default: float | None = None) -> float:
        """`default` stands in for null and NaN, which are otherwise refused."""
        value = self.value
        if isinstance(value, str):
            value = read_number(self.text() or "?")
            if value is None:
                raise self.error(*explain_non_number(self.value))
        unset = value is None or (isinstance(value, float) and math.isnan(value))
        if unset and default is not None:
            return default
        if unset or not isinstance(value, int | float):
            raise self.error(f"expected a number, but found {described(value)}")
        if abs(value) > _LARGEST:
            raise self.error(f"{value:g} is too large")
        return float(value)

    def numbers(self, count: int, default: float | None = None) -> list[float]:
        entries = self.entries()
        if len(entries) != count:
            advice = "Write decimals with a point, not a comma." if len(entries) > count else None
            raise self.error(f"expected {count} numbers, but found {len(entries)}", advice)
        return [entry.number(default) for entry in entries]

    def error(self, message: str, suggestion: str | None = None) -> MissionError:
        problem = Problem(message, self.path, suggestion=suggestion)
        return MissionError([self.document.locate(problem)])
