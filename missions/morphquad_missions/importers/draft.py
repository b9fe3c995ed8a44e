"""What an importer hands back: a mission as plain data, and what was lost on the way."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from morphquad_missions.documents.wording import quoted
from morphquad_missions.errors import MissionError, Problem
from morphquad_missions.fields import MAX_DURATION_S

Fields = dict[str, Any]

_LONGEST_LIST = 12


class AmbiguousSource(MissionError):
    """The file holds several trajectories, and none of them was picked."""

    def __init__(self, names: Sequence[str], asked: str | None, source: str | None = None) -> None:
        self.names = list(names)
        self.asked = asked
        fault = "several trajectories" if asked is None else f"no trajectory {quoted(asked)}"
        advice = f"Pick one by name: {', '.join(names[:100])}."
        super().__init__([Problem(f"the file holds {fault}", suggestion=advice)], source)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.names, self.asked, self.source)


@dataclass
class Draft:
    source_format: str
    steps: list[Fields]
    notes: list[str]
    start: Fields = field(default_factory=dict)
    name: str | None = None
    description: str = ""


def pick(names: Sequence[str], asked: str | None) -> str:
    if asked in names:
        return str(asked)
    wanted = (asked or "").strip().casefold()
    matches = [name for name in names if asked is None or name.casefold() == wanted]
    if len(matches) != 1:
        raise AmbiguousSource(names, asked)
    return matches[0]


def rounded(values: ArrayLike, decimals: int) -> list[float]:
    return list((np.round(np.asarray(values, float), decimals) + 0.0).tolist())


def listed(items: Sequence[object]) -> str:
    shown = ", ".join(map(str, items[:_LONGEST_LIST]))
    return f"{shown} and {len(items) - _LONGEST_LIST} more" if items[_LONGEST_LIST:] else shown


def check_duration(seconds: float, suggestion: str = "Shorten it, or split it.") -> None:
    if seconds > MAX_DURATION_S:
        message = f"the trajectory lasts {seconds:.6g} s; the limit is 2 hours"
        raise MissionError([Problem(message, suggestion=suggestion)])
