"""Tracking error and its summary, for the live view, the archive and the command line alike."""

from collections.abc import Mapping
from typing import Literal, Self

import numpy as np
from pydantic import BaseModel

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

    def __init__(self) -> None:
        self.count = 0
        self._squares = np.zeros(6)
        self._counts = np.zeros(6)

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


class FlightReport(BaseModel):
    """How a flight ended."""

    outcome: Outcome
    task: dict[str, float] = {}
    warnings: list[str] = []


class Summary(BaseModel):
    outcome: Outcome
    duration_s: float
    position_rmse_m: Axes
    attitude_rmse_deg: float | None
    task: dict[str, float] = {}
    warnings: list[str] = []

    @classmethod
    def build(cls, stats: ErrorStats, duration_s: float, report: FlightReport) -> Self:
        return cls(
            duration_s=round(duration_s, 6),
            position_rmse_m=stats.position_rmse_m,
            attitude_rmse_deg=stats.attitude_rmse_deg,
            **report.model_dump(),
        )
