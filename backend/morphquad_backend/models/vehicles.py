"""Vehicles, their missions and their commands, and the viewer socket's messages."""

from typing import Annotated, Literal
from uuid import uuid4

from pydantic import Field, RootModel

from morphquad_agent.protocol.commands import CommandName
from morphquad_agent.protocol.events import Alert
from morphquad_agent.protocol.messages import AddedTurns, LiveDisturbance, SettingValues, Shares
from morphquad_agent.protocol.telemetry import PerAxis, Quaternion, Telemetry, WireModel
from morphquad_backend.models.access import Commander
from morphquad_backend.models.base import RequestModel
from morphquad_backend.models.flights import FlightListing
from morphquad_backend.models.plans import PlanView


class VehicleMission(WireModel):
    """The mission that a vehicle holds."""

    hash: str = Field(description="SHA-256 of the text; start must name it")
    text: str
    plan: PlanView


class Vehicle(WireModel):
    """A vehicle's latest state, as the server knows it."""

    id: str = Field(description="The vehicle's name")
    simulated: bool
    connected: bool = Field(description="When false, telemetry is the last that was heard")
    profile: str
    software_version: str
    telemetry: Telemetry | None
    age_s: float | None = Field(description="Of the telemetry, when the server wrote this")
    alerts: list[Alert] = Field(
        description="Unacknowledged: the most urgent first, then the newest"
    )
    commander: Commander | None = Field(description="Who holds the vehicle's lease")


class _Once(RequestModel):
    id: str = Field(
        default_factory=lambda: uuid4().hex,
        min_length=1,
        max_length=64,
        description="Sending an id again returns the first result and does nothing more",
    )


class CommandRequest(_Once):
    """A command that is sent by its name."""

    command: CommandName
    mission_hash: str | None = Field(default=None, max_length=64, description="Required by start")


class SettingsRequest(_Once):
    """New gains or failsafe limits."""

    values: SettingValues = Field(description="By name. All are changed, or none")


class DisturbanceRequest(_Once):
    """A disturbance to apply to a simulated vehicle."""

    disturbance: LiveDisturbance


class WindingRequest(_Once):
    """The operator's confirmation of how the gimbals' cables are wound."""

    count_id: str = Field(max_length=64, description="Of the telemetry's winding that was seen")
    angles_deg: PerAxis = Field(description="Of that winding, without the added turns")
    added_turns: AddedTurns = Field(
        default=[0] * 8, description="Whole turns to add to each of those angles"
    )


class JogRequest(RequestModel):
    """Shares of full speed. Repeat it about ten times a second, one request at a time."""

    linear: Shares = Field(default=(0, 0, 0), description="Forward, left and up from the heading")
    angular: Shares = Field(default=(0, 0, 0), description="About the body's x, y and z")
    seen_clock: float | None = Field(
        default=None,
        description="The clock of the sender's newest telemetry. The jog expires 0.5 s after it",
    )


class PointRequest(RequestModel):
    """The attitude that a `track` step should turn to."""

    quaternion: Quaternion = Field(description="The target attitude: w, x, y, z; body to world")


class AcknowledgeRequest(RequestModel):
    """The alerts to clear."""

    ids: list[str] = Field(max_length=100)


class CommandResult(WireModel):
    """The vehicle's answer to a request."""

    id: str
    accepted: bool
    reason: str | None = Field(default=None, description="Why the vehicle refused")
    flight_id: str | None = Field(
        default=None, description="The flight that an accepted start belongs to"
    )


class VehicleFrame(WireModel):
    """About 30 a second for a connected vehicle, and one when it disconnects."""

    type: Literal["vehicle"] = "vehicle"
    vehicle: Vehicle


class FlightArchived(WireModel):
    """Sent when a flight has been stored in the archive."""

    type: Literal["archived"] = "archived"
    flight: FlightListing


class LiveMessage(RootModel[Annotated[VehicleFrame | FlightArchived, Field(discriminator="type")]]):
    """One message of the viewer socket."""
