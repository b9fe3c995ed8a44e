"""Archived flights and their samples."""

from datetime import datetime
from typing import Any

from pydantic import Field

from morphquad_agent.link.events import FlightEvent
from morphquad_agent.link.telemetry import (
    PerRotor,
    Quaternion,
    Vector,
    WireModel,
)
from morphquad_agent.metrics import Summary
from morphquad_backend.api.models.plans import (
    PlanView,
    PosePath,
)


class FlightListing(WireModel):
    id: str
    vehicle_id: str
    mission_name: str
    mission_hash: str
    started_at: datetime
    simulated: bool
    profile: str
    samples: int
    summary: Summary


class Flight(FlightListing):
    mission_text: str
    airframe: dict[str, Any]
    software_version: str
    seed: int | None
    rate_hz: float
    channels: list[str] = Field(description="What the series route can return")
    plan: PlanView | None = Field(description="As planned then; null if the server could not")
    events: list[FlightEvent] = Field(default=[], description="In the order of their times")


class Series(WireModel):
    """Real samples: each channel's lowest and highest in every bucket, on one time axis."""

    t: list[float]
    channels: dict[str, list[float | None]]


class Track(PosePath):
    """The flown poses with the reference and the gimbal angles (radians) at the same times."""

    reference_position: list[Vector | None]
    reference_quaternion: list[Quaternion | None]
    alpha: list[PerRotor | None]
    beta: list[PerRotor | None]
