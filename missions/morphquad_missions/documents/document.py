"""Loaded data that remembers where in the text each value stood."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from morphquad_missions.errors import FieldPath, Problem

# Line and column, from 1, and the text as typed. A plain tuple, as a file can hold millions.
Spot = tuple[int, int, str]


@dataclass
class Document:
    """`data` holds dicts with text keys, lists, text, numbers and None.

    `true` and `no` stay text, so that only a model's flag field makes a boolean of them.
    """

    data: Any = None
    # Both by the id() of a dict or list in `data`.
    spots: dict[int, Any] = field(default_factory=dict)
    possible_decimal_commas: dict[int, Spot] = field(default_factory=dict)

    def walk(self, path: FieldPath) -> Iterator[tuple[Any, str | int]]:
        """Each container on the way down `path`, with the key taken from it.

        Parts that the file lacks are passed over: a model's paths also name union members.
        """
        value = self.data
        for key in path:
            if (isinstance(value, dict) and key in value) or (
                isinstance(value, list) and isinstance(key, int) and 0 <= key < len(value)
            ):
                yield value, key
                value = value[key]  # type: ignore[index]

    def locate(self, problem: Problem) -> Problem:
        """The problem with the line of its field, or of the nearest thing around it."""
        if problem.line is not None:
            return problem
        for container, key in reversed(list(self.walk(problem.path))):
            line, column, _ = self.spots[id(container)][key]
            return replace(problem, line=line, column=column)
        return replace(problem, line=1, column=1) if problem.path else problem
