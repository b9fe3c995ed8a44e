"""A plan as the page draws it."""

from typing import Literal

from pydantic import Field

from morphquad_agent.protocol.telemetry import Quaternion, Vector, WireModel
from morphquad_backend.models.base import Problem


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


class FenceView(WireModel):
    """The space that both the mission and the vehicle allow."""

    min: Vector
    max: Vector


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
    geofence: FenceView | None = None
