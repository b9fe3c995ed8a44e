"""Tracking error and its summary, for the live view, the archive and the command line alike."""

import math
from collections.abc import Mapping
from typing import Any, Literal, Self

import numpy as np
from pydantic import BaseModel, Field, field_validator

from morphquad_agent.trace import POSE_COLUMNS
from morphquad_missions.compiled import Array
from morphquad_missions.rotations import rotation_of

Outcome = Literal["completed", "aborted", "crashed"]
Axes = tuple[float | None, float | None, float | None]


def tracking_errors(columns: Mapping[str, Array]) -> Array:
    """One row a sample: estimate − reference in the world frame, then log(R_dᵀ·R) in radians.

    An axis without an estimate or a setpoint is NaN.
    """
    pose = np.column_stack([columns[name] for name in POSE_COLUMNS]).astype(float)
    wanted = np.column_stack([columns[f"ref_{name}"] for name in POSE_COLUMNS]).astype(float)
    errors = np.full((len(pose), 6), np.nan)
    errors[:, :3] = pose[:, :3] - wanted[:, :3]
    known = _is_attitude(pose[:, 3:]) & _is_attitude(wanted[:, 3:])
    if known.any():
        turn = rotation_of(wanted[known, 3:]).inv() * rotation_of(pose[known, 3:])
        errors[known, 3:] = turn.as_rotvec()
    return errors


def _is_attitude(quaternions: Array) -> np.typing.NDArray[np.bool_]:
    length = np.linalg.norm(quaternions, axis=1)
    return np.asarray(np.isfinite(length) & (length > 1e-6))


class ErrorStats:
    """Root mean squares of `tracking_errors`, fed in any number of pieces."""

    def __init__(self, width: int = 6) -> None:
        self.count = 0
        self._squares = np.zeros(width)
        self._counts = np.zeros(width)

    def add(self, errors: Array) -> None:
        known = np.isfinite(errors)
        self.count += len(errors)
        self._squares += np.square(np.where(known, errors, 0.0)).sum(axis=0)
        self._counts += known.sum(axis=0)

    @property
    def position_rmse_m(self) -> Axes:
        return self._rms(0), self._rms(1), self._rms(2)

    @property
    def attitude_axes_rmse_deg(self) -> Axes:
        degrees = 180 / np.pi
        return self._rms(3, degrees), self._rms(4, degrees), self._rms(5, degrees)

    @property
    def attitude_rmse_deg(self) -> float | None:
        if not self._counts[3]:
            return None
        return float(np.degrees(np.sqrt(self._squares[3:].sum() / self._counts[3])))

    def _rms(self, axis: int, unit: float = 1.0) -> float | None:
        if not self._counts[axis]:
            return None
        return float(unit * np.sqrt(self._squares[axis] / self._counts[axis]))


class AxisStats(BaseModel):
    """Of an error's magnitude, over the samples that had a setpoint. Null if none had."""

    rmse: float | None
    max: float | None
    p95: float | None
    samples: int
    share: float = Field(description="Of all samples, from 0 to 1")


class ErrorSpread(ErrorStats):
    """Adds each column's maximum and 95th percentile, in bounded memory.

    The percentile is exact up to EXACT_ROWS. Beyond that it comes from a histogram whose bins
    grow by 0.2 %, so it is within 0.1 % for errors from 1e-9 to 1e9.
    """

    EXACT_ROWS = 65_536
    _FLOOR, _LOG_RATIO, _BINS = 1e-9, 0.002, 20_726

    def __init__(self, width: int) -> None:
        super().__init__(width)
        self._largest = np.zeros(width)
        self._estimates = np.zeros(width)
        self._kept: list[Array] = []
        self._histogram: Array | None = None

    @property
    def exact(self) -> bool:
        return self.count <= self.EXACT_ROWS

    def add(self, errors: Array, estimates: Array | None = None) -> None:
        """A row whose estimate is NaN is no sample of that column."""
        super().add(errors)
        self._estimates += len(errors) if estimates is None else np.isfinite(estimates).sum(axis=0)
        sizes = np.where(np.isfinite(errors), np.abs(errors), np.nan)
        self._largest = np.fmax(self._largest, np.fmax.reduce(sizes, axis=0, initial=0.0))
        self._kept.append(sizes)
        if not self.exact:
            self._fold()

    def axis(self, index: int) -> AxisStats:
        if not (known := int(self._counts[index])):
            return AxisStats(rmse=None, max=None, p95=None, samples=0, share=0)
        largest = float(self._largest[index])
        return AxisStats(
            rmse=self._rms(index),
            max=largest,
            p95=min(self._p95(index), largest),
            samples=known,
            share=known / self._estimates[index],
        )

    def _fold(self) -> None:
        if self._histogram is None:
            self._histogram = np.zeros((len(self._largest), self._BINS))
        for counts, sizes in zip(self._histogram, np.concatenate(self._kept).T, strict=True):
            scaled = np.maximum(sizes[~np.isnan(sizes)], self._FLOOR) / self._FLOOR
            bins = np.minimum(np.ceil(np.log(scaled) / self._LOG_RATIO), self._BINS - 1)
            counts += np.bincount(bins.astype(np.int64), minlength=self._BINS)
        self._kept.clear()

    def _p95(self, index: int) -> float:
        if self._histogram is None:
            return float(np.nanpercentile(np.concatenate([k[:, index] for k in self._kept]), 95))
        rank = 0.95 * (self._counts[index] - 1)
        ranks = [np.floor(rank), np.ceil(rank)]
        bins = np.searchsorted(self._histogram[index].cumsum(), ranks, side="right")
        low, high = np.where(bins > 0, self._FLOOR * np.exp((bins - 0.5) * self._LOG_RATIO), 0.0)
        return float(low + (high - low) * (rank % 1))


class TaskResult(BaseModel):
    """What one task was asked to do, and what the vehicle's own senses say that it did."""

    step: int = Field(description="Index of the step, from 0")
    kind: str = Field(description="The step's kind, such as turn_valve")
    object: str = Field(description="The id of the scene object")
    result: Literal["done", "failed", "unverified", "skipped"]
    message: str = Field(default="", description="Why, unless it is done")
    asked: dict[str, float] = {}
    measured: dict[str, float] = {}
    truth: dict[str, float] | None = Field(
        default=None, exclude_if=lambda value: value is None, description="Only from a simulator"
    )
    torque_curve: list[tuple[float, float]] = Field(
        default=[],
        exclude_if=lambda value: not value,
        max_length=400,
        description="Of a valve: degrees turned, and the newton metres that this took",
    )

    @field_validator("asked", "measured", "truth", "torque_curve", mode="before")
    @classmethod
    def _defined_only(cls, figures: Any) -> Any:
        """A crash may leave a figure undefined, which JSON cannot carry."""
        if isinstance(figures, dict):
            return {name: value for name, value in figures.items() if not _is_undefined(value)}
        if isinstance(figures, list):
            return [point for point in figures if not _is_undefined(point)]
        return figures

    def without_curve(self) -> Self:
        """A copy that is small enough for lists and telemetry."""
        return self.model_copy(update={"torque_curve": []})


def _is_undefined(value: object) -> bool:
    if isinstance(value, list | tuple):
        return any(map(_is_undefined, value))
    return value is None or (isinstance(value, float) and not math.isfinite(value))


class FlightReport(BaseModel):
    """How a flight ended."""

    outcome: Outcome | None
    """None for a flight that someone else flew."""
    task: dict[str, float] = {}
    tasks: list[TaskResult] = []
    warnings: list[str] = []


class Summary(BaseModel):
    """A flight's outcome and tracking errors. Position errors are along the world's axes."""

    outcome: Outcome | None = Field(
        default=None, exclude_if=lambda value: value is None, description="Absent for a foreign log"
    )
    duration_s: float
    position_rmse_m: Axes
    attitude_rmse_deg: float | None
    task: dict[str, float] = {}
    tasks: list[TaskResult] = []
    warnings: list[str] = []

    @property
    def task_failed(self) -> bool:
        """Whether any task failed, which a flight that `completed` does not rule out."""
        return any(task.result == "failed" for task in self.tasks)

    @classmethod
    def build(cls, stats: ErrorStats, duration_s: float, report: FlightReport) -> Self:
        return cls(
            duration_s=round(duration_s, 6),
            position_rmse_m=stats.position_rmse_m,
            attitude_rmse_deg=stats.attitude_rmse_deg,
            **report.model_dump(),
        )


def interrupted_report() -> FlightReport:
    """The report of a flight whose agent stopped before it ended."""
    warning = "The agent stopped during this flight, so the record ends early."
    return FlightReport(outcome="aborted", task={}, warnings=[warning])
