"""A planned mission: the reference at any time."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from morphquad_missions.compiled import Array
from morphquad_missions.errors import Problem
from morphquad_missions.records import Records
from morphquad_missions.reference import REFERENCE_FIELD_COLUMNS, Mode, Reference
from morphquad_missions.scene.base import SceneObject
from morphquad_missions.segments import Segment, sample_into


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


@dataclass(frozen=True)
class TaskSpan:
    """The part of a step in which the vehicle works on an object.

    It is at rest and clear of the object at both ends. A vehicle that can feel contact leaves the
    plan in between, and finds its own way.
    """

    step: int
    start: float
    end: float
    target: int
    """The object's index in the scene."""
    item: SceneObject
    """The object as the earlier steps have left it."""


@dataclass(frozen=True, eq=False)
class Plan:
    """A mission as one continuous curve, with times in seconds from its start."""

    segments: Records[Segment]
    starts_on_floor: bool
    changes: tuple[SceneChange, ...] = ()
    steps: tuple[StepSpan, ...] = ()
    notes: tuple[Problem, ...] = ()
    tasks: tuple[TaskSpan, ...] = ()

    @property
    def duration(self) -> float:
        last = self.segments[-1]
        return float(last.start + last.duration)

    @property
    def ends_on_floor(self) -> bool:
        return bool(self.segments[-1].intent.mode == Mode.GROUND)

    def references(self, times: ArrayLike) -> Records[Reference]:
        """The reference at each time, in seconds from the start."""
        instants = np.array(times, float).ravel()
        references = Reference.array(len(instants))
        sample_into(self.segments, instants, references)
        return references

    def sample_many(self, times: ArrayLike) -> Array:
        """One row for each time, over REFERENCE_COLUMNS."""
        each = self.references(times).each
        return np.hstack([getattr(each, field) for field in REFERENCE_FIELD_COLUMNS])
