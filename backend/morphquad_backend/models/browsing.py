"""Finding and labelling archived flights."""

from datetime import datetime
from typing import Annotated, Literal

from pydantic import Field, StringConstraints

from morphquad_agent.metrics import Outcome, TaskResult
from morphquad_agent.protocol.telemetry import WireModel
from morphquad_backend.models.base import RequestModel
from morphquad_backend.models.flights import Kind

Tag = Annotated[
    str,
    StringConstraints(strip_whitespace=True, min_length=1, max_length=64, pattern=r"^\P{Cc}*$"),
]
Words = Annotated[str, StringConstraints(max_length=1000, pattern=r"^[^\x00]*$")]
Moment = Annotated[datetime, Field(description="UTC unless it names a zone")]
SortKey = Literal["date", "mission", "vehicle", "outcome", "rmse", "duration", "tag", "kind"]


class FlightFilter(WireModel):
    """Which flights to include. All the given conditions must hold."""

    q: Words = Field(
        default="", description="Words in the mission, vehicle, objects' ids, tags, notes or id"
    )
    mission: Words | None = Field(default=None, description="The mission's exact name")
    mission_hash: Words | None = None
    vehicle: Words | None = None
    kind: Kind | None = None
    outcome: Outcome | None = None
    object: Words | None = Field(default=None, description="The exact id of a scene object")
    task_failed: bool | None = Field(default=None, description="Whether any task failed")
    tag: list[Words] = Field(default=[], max_length=32, description="All must be present")
    since: Moment | None = None
    until: Moment | None = None
    min_rmse_m: float | None = None
    max_rmse_m: float | None = None
    deleted: bool = Field(default=False, description="The deleted flights instead of the others")


class FlightQuery(FlightFilter):
    """A filter with the order and the page of its results."""

    sort: SortKey = "date"
    order: Literal["asc", "desc"] = "desc"
    limit: int | None = Field(default=None, ge=1, le=10**9, description="All by default")
    offset: int = Field(default=0, ge=0, le=10**9)


class TaskQuery(FlightFilter):
    """An object, and the flights in which to look for tasks on it."""

    object: Words = Field(description="The exact id of a scene object")


class KnownObject(WireModel):
    """An id, how many matching flights had it in their scene, and how many tasks were on it."""

    id: str
    flights: int
    tasks: int


class ArchivedTask(WireModel):
    """A task's result, with the flight that it was part of."""

    flight_id: str
    started_at: datetime
    kind: Kind
    simulated: bool = Field(description="An imported flight may be simulated too")
    vehicle_id: str
    mission_name: str
    task: TaskResult


class Facet(WireModel):
    """A value, and how many matching flights have it."""

    value: str
    count: int


class Facets(WireModel):
    """How many flights match, and the commonest values among them."""

    total: int
    missions: list[Facet]
    vehicles: list[Facet]
    kinds: list[Facet]
    outcomes: list[Facet]
    tags: list[Facet]


class HistoryPoint(WireModel):
    """One flight's tracking error, for a trend over time."""

    id: str
    started_at: datetime
    mission_hash: str
    kind: Kind
    outcome: Outcome | None
    rmse_m: float | None
    attitude_rmse_deg: float | None


class FlightLabels(RequestModel):
    """What is left out stays as it is."""

    tags: list[Tag] | None = Field(default=None, max_length=32)
    notes: str | None = Field(default=None, max_length=10_000, pattern=r"^[^\x00]*$")
