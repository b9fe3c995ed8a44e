"""Archived flights and their samples."""

from datetime import datetime
from typing import Any, Literal

from pydantic import Field

from morphquad_agent.metrics import AxisStats, Summary
from morphquad_agent.protocol.events import FlightEvent
from morphquad_agent.protocol.telemetry import PerRotor, Quaternion, Vector, WireModel
from morphquad_agent.true_scene import TrueScene
from morphquad_backend.models.plans import PlanView, PosePath

Kind = Literal["real", "simulated", "imported"]


class FlightListing(WireModel):
    """Text that an imported log does not hold is empty. Its mission_name is the log's name."""

    id: str
    vehicle_id: str
    mission_name: str
    mission_hash: str
    started_at: datetime
    start_known: bool | None = Field(
        default=None, description="Of an imported log, as in its origin. Null if not recorded here"
    )
    simulated: bool
    profile: str
    samples: int
    summary: Summary
    kind: Kind = "real"
    rmse_m: float | None = Field(
        default=None, description="Position RMSE, combined over the axes that had a setpoint"
    )
    tags: list[str] = []
    notes: str = ""
    deleted_at: datetime | None = None


class Origin(WireModel):
    """Where an imported flight came from."""

    filename: str
    format: str
    sha256: str
    sources: list[str] = Field(description="The topics, messages or columns that were used")
    imported_at: datetime
    start_known: bool = Field(description="If not, started_at is the time of the import")


class Flight(FlightListing):
    """An archived flight: everything but its samples."""

    mission_text: str
    airframe: dict[str, Any]
    software_version: str
    seed: int | None
    rate_hz: float
    channels: list[str] = Field(description="What the series route can return")
    plan: PlanView | None = Field(description="As planned then; null if the server could not")
    true_scene: TrueScene = None
    events: list[FlightEvent] = Field(default=[], description="In the order of their times")
    origin: Origin | None = None


class Series(WireModel):
    """Real samples: each channel's lowest and highest in every bucket, on one time axis."""

    t: list[float]
    channels: dict[str, list[float | None]]
    resolution_s: float = Field(
        default=0, description="How far a value may stand from its own time; 0 on short spans"
    )


class Interval(WireModel):
    """A stretch of a flight's time, in seconds."""

    start: float
    end: float


class FlownStep(Interval):
    """When a mission's step was flown. Its index counts from 0."""

    index: int
    kind: str = Field(default="", description="Empty if the flight has no plan")


class Marks(Interval):
    """What to mark on a flight's time axis, which runs from start to end."""

    steps: list[FlownStep]
    gaps: list[Interval] = Field(description="Stretches with no sample or no estimate")
    airborne: Interval | None = Field(description="Null if no take-off was recorded")
    events: list[FlightEvent] = []


class SpanStats(Interval):
    """Tracking error over a stretch of time, in each channel's unit."""

    samples: int
    errors: dict[str, AxisStats] = Field(
        description="By error channel; error_position_m is the distance from the reference"
    )
    p95_exact: bool = Field(description="If not, the percentiles are within 0.1 %")


class StepStats(SpanStats):
    """Tracking error during one step. Its index counts from 0."""

    index: int
    kind: str = ""


class FlightStats(WireModel):
    """Tracking error over the whole flight, and in each step."""

    flight: SpanStats
    steps: list[StepStats]


class Track(PosePath):
    """The flown poses with the reference and the gimbal angles (radians) at the same times."""

    reference_position: list[Vector | None]
    reference_quaternion: list[Quaternion | None]
    alpha: list[PerRotor | None]
    beta: list[PerRotor | None]
