"""Vehicles, their missions and their commands."""

from uuid import uuid4

from pydantic import Field

from morphquad_agent.link.telemetry import (
    CommandName,
    Telemetry,
    WireModel,
)
from morphquad_backend.api.models.base import RequestModel
from morphquad_backend.api.models.plans import PlanView


class VehicleMission(WireModel):
    hash: str = Field(description="SHA-256 of the text; start must name it")
    text: str
    plan: PlanView


class Vehicle(WireModel):
    id: str = Field(description="The vehicle's name")
    simulated: bool
    connected: bool = Field(description="When false, telemetry is the last that was heard")
    profile: str
    software_version: str
    telemetry: Telemetry | None


class CommandRequest(RequestModel):
    id: str = Field(
        default_factory=lambda: uuid4().hex,
        min_length=1,
        max_length=64,
        description="Sending an id again returns the first result and does nothing more",
    )
    command: CommandName
    mission_hash: str | None = Field(default=None, max_length=64, description="Required by start")


class CommandResult(WireModel):
    id: str
    accepted: bool
    reason: str | None = Field(default=None, description="Why the vehicle refused")
    flight_id: str | None = Field(
        default=None, description="The flight that an accepted start belongs to"
    )
