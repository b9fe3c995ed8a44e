"""Plain values that the API returns. Later releases may add fields."""

from dataclasses import dataclass
from datetime import datetime

import pyarrow as pa

from morphquad_agent import metrics
from morphquad_agent.protocol.findings import CheckReport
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
class Summary:
    outcome: str | None
    duration_s: float
    position_rmse_m: tuple[float | None, float | None, float | None]
    attitude_rmse_deg: float | None
    task: dict[str, float]
    warnings: list[str]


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
    return Summary(**{name: getattr(summary, name) for name in Summary.__dataclass_fields__})


def flight_of(flight: FlightListing) -> Flight:
    return Flight(
        id=flight.id,
        vehicle=flight.vehicle_id,
        mission_name=flight.mission_name,
        started_at=flight.started_at,
        simulated=flight.simulated,
        summary=summary_of(flight.summary),
    )
