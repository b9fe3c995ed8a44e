"""A planned mission: the reference at any time."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from morphquad_missions.compiled import Array, Record
from morphquad_missions.errors import Problem
from morphquad_missions.reference import REFERENCE, Mode
from morphquad_missions.scene.base import SceneObject
from morphquad_missions.segments import sample_into


@dataclass(frozen=True)
class StepSpan:
    index: int
    kind: str
    start: float
    end: float


@dataclass(frozen=True)
class SceneChange:
    """From time `t`, the scene's object at `index` is `item`."""

    t: float
    index: int
    item: SceneObject


@dataclass(frozen=True, eq=False)
class Plan:
    segments: Record
    starts_on_floor: bool
    changes: tuple[SceneChange, ...] = ()
    steps: tuple[StepSpan, ...] = ()
    notes: tuple[Problem, ...] = ()

    @property
    def duration(self) -> float:
        last = self.segments[-1]
        return float(last["start"] + last["duration"])

    @property
    def ends_on_floor(self) -> bool:
        return bool(self.segments[-1]["intent"]["mode"] == Mode.GROUND)

    def references(self, times: ArrayLike) -> Record:
        """One REFERENCE record for each time."""
        instants = np.array(times, float).ravel()
        references = np.zeros(len(instants), REFERENCE)
        sample_into(self.segments, instants, references)
        return references

    def sample_many(self, times: ArrayLike) -> Array:
        """The same as a table of floats, which begins with REFERENCE_COLUMNS."""
        references = self.references(times)
        table: Array = references.view(np.float64).reshape(-1, REFERENCE.itemsize // 8)
        return table
