"""The API's bodies and the viewer socket's messages. The page's types are generated from them."""

from datetime import datetime
from typing import Annotated, Any, Literal
from uuid import uuid4

from pydantic import ConfigDict, Field, RootModel

from morphquad_agent.link.telemetry import (
    CommandName,
    PerRotor,
    Quaternion,
    Telemetry,
    Vector,
    WireModel,
)
from morphquad_agent.metrics import Summary


class RequestModel(WireModel):
    model_config = ConfigDict(extra="forbid")


class Problem(WireModel):
    """Something wrong with, or worth knowing about, a place in a mission."""

    message: str
    path: list[str | int] = Field(default=[])
    line: int | None = Field(default=None, description="From 1")
    column: int | None = None
    suggestion: str | None = None


class Refusal(WireModel):
    detail: str
    problems: list[Problem] = Field(default=[])


class SignIn(RequestModel):
    token: str = Field(max_length=1024)


class Session(WireModel):
    user: str
    software_version: str


class MissionListing(WireModel):
    id: str
    name: str


class MissionDocument(MissionListing):
    text: str


class MissionText(RequestModel):
    text: str


class SolidView(WireModel):
    shape: Literal["box", "cylinder", "capsule", "sphere"]
    position: Vector
    quaternion: Quaternion
    size: Vector = Field(description="Half extents of a box, else radius, half length along z, 0")
    part: str = Field(description="On the vehicle: body, duct, leg or tool")


class SceneSolid(SolidView):
    object_id: str
    object_type: str


class VehicleShape(WireModel):
    """In the body frame."""

    solids: list[SolidView]
    rotor_positions: list[Vector]
    duct_radius_m: float
    max_thrust_n: float


class PlanStep(WireModel):
    index: int
    kind: str
    start: float
    end: float


class PosePath(WireModel):
    """Thinned poses, as lists of equal length."""

    t: list[float]
    position: list[Vector]
    quaternion: list[Quaternion]


class PlanView(WireModel):
    name: str
    duration_s: float
    starts_on_floor: bool
    ends_on_floor: bool
    steps: list[PlanStep]
    notes: list[Problem]
    path: PosePath
    scene: list[SceneSolid]
    vehicle: VehicleShape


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


class VehicleFrame(WireModel):
    """About 30 a second for a connected vehicle, and one when it disconnects."""

    type: Literal["vehicle"] = "vehicle"
    vehicle: Vehicle


class FlightArchived(WireModel):
    type: Literal["archived"] = "archived"
    flight: FlightListing


class LiveMessage(RootModel[Annotated[VehicleFrame | FlightArchived, Field(discriminator="type")]]):
    """One message of the viewer socket."""
