"""A plan as the page draws it."""

from pydantic import Field

from morphquad_agent.protocol.telemetry import Quaternion, Vector, WireModel
from morphquad_backend.models.base import Problem
from morphquad_missions.solids import Shape


class SolidView(WireModel):
    """A primitive shape. Lengths are in metres, and the quaternion is w, x, y, z."""

    shape: Shape
    position: Vector
    quaternion: Quaternion
    size: Vector = Field(description="Half extents of a box, else radius, half length along z, 0")
    part: str = Field(description="On the vehicle: body, duct, leg or tool")


class SceneSolid(SolidView):
    """One solid of a scene object, in the east-north-up world frame."""

    object_id: str
    object_type: str


class VehicleShape(WireModel):
    """The vehicle's shape, in metres in the forward-left-up body frame."""

    solids: list[SolidView]
    rotor_positions: list[Vector]
    duct_radius_m: float
    max_thrust_n: float


class PlanStep(WireModel):
    """When a step starts and ends, in seconds from the start of the plan."""

    index: int
    kind: str
    start: float
    end: float


class PlannedTask(WireModel):
    """A step that will have a result, with the fields that are known before it is flown."""

    step: int
    kind: str
    object: str
    asked: dict[str, float]


class PosePath(WireModel):
    """Thinned poses in lists of equal length: seconds, east-north-up metres, and w, x, y, z."""

    t: list[float]
    position: list[Vector]
    quaternion: list[Quaternion]


class FenceView(WireModel):
    """The space that both the mission and the vehicle allow."""

    min: Vector
    max: Vector


class PlanView(WireModel):
    """A planned mission as the page draws it, in metres and seconds, east-north-up."""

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
    tasks: list[PlannedTask] = []
