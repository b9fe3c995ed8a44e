"""Plain values that the API returns. Later releases may add fields."""

from dataclasses import dataclass, field
from datetime import datetime

import pyarrow as pa

from morphquad_agent import metrics
from morphquad_agent.protocol.findings import CheckReport
from morphquad_backend.models.browsing import ArchivedTask
from morphquad_backend.models.flights import FlightListing


@dataclass(frozen=True, kw_only=True)
class Finding:
    code: str
    severity: str
    t: float
    step: int
    message: str
    fix: str


@dataclass(frozen=True, kw_only=True)
class Report:
    ok: bool
    findings: tuple[Finding, ...]


@dataclass(frozen=True, kw_only=True)
class TaskResult:
    """`result` and `measured` are from the vehicle's senses. Only a simulator gives `truth`."""

    step: int
    kind: str
    object: str
    result: str
    message: str
    asked: dict[str, float]
    measured: dict[str, float]
    truth: dict[str, float] | None
    # Lists of flights leave it out, and a listed flight still equals the one that was flown.
    torque_curve: list[tuple[float, float]] = field(compare=False)


@dataclass(frozen=True, kw_only=True)
class TaskRecord:
    """One entry in an object's history."""

    flight_id: str
    vehicle: str
    mission_name: str
    started_at: datetime
    simulated: bool
    task: TaskResult


@dataclass(frozen=True, kw_only=True)
class Summary:
    outcome: str | None
    duration_s: float
    position_rmse_m: tuple[float | None, float | None, float | None]
    attitude_rmse_deg: float | None
    task: dict[str, float]
    tasks: list[TaskResult] = field(default_factory=list)
    warnings: list[str]

    @property
    def succeeded(self) -> bool:
        """Whether the flight was completed, and every task is known to be done."""
        return self.outcome == "completed" and all(task.result == "done" for task in self.tasks)


@dataclass(frozen=True, kw_only=True)
class Simulation:
    summary: Summary
    table: pa.Table


@dataclass(frozen=True, kw_only=True)
class Flight:
    id: str
    vehicle: str
    mission_name: str
    started_at: datetime
    simulated: bool
    summary: Summary


@dataclass(frozen=True, kw_only=True)
class Winding:
    """How far the cables are wound: unwrapped degrees for each axis, `alpha1` to `beta4`."""

    count_id: str
    confirmed: bool
    angles_deg: dict[str, float]


def report_of(report: CheckReport) -> Report:
    return Report(ok=report.ok, findings=tuple(Finding(**dict(f)) for f in report.findings))


def summary_of(summary: metrics.Summary) -> Summary:
    fields = {name: getattr(summary, name) for name in Summary.__dataclass_fields__}
    return Summary(**fields | {"tasks": [_task_of(task) for task in summary.tasks]})


def _task_of(task: metrics.TaskResult) -> TaskResult:
    return TaskResult(**{name: getattr(task, name) for name in TaskResult.__dataclass_fields__})


def record_of(entry: ArchivedTask) -> TaskRecord:
    return TaskRecord(
        flight_id=entry.flight_id,
        vehicle=entry.vehicle_id,
        mission_name=entry.mission_name,
        started_at=entry.started_at,
        simulated=entry.simulated,
        task=_task_of(entry.task),
    )


def flight_of(flight: FlightListing) -> Flight:
    return Flight(
        id=flight.id,
        vehicle=flight.vehicle_id,
        mission_name=flight.mission_name,
        started_at=flight.started_at,
        simulated=flight.simulated,
        summary=summary_of(flight.summary),
    )
