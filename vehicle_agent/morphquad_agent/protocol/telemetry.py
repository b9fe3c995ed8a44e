"""The vehicle's live state, as the agent sends it and viewers receive it."""

import math
from collections.abc import Iterable, Mapping
from types import GenericAlias
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, create_model

from morphquad_agent.metrics import TaskResult
from morphquad_agent.trace import CHANNELS, Channel

Vector = tuple[float, float, float]
Quaternion = tuple[float, float, float, float]
PerRotor = tuple[float, float, float, float]
PerAxis = Annotated[list[float], Field(min_length=8, max_length=8)]
Grade = Literal["ok", "warning", "blocked"]
Value = float | str
ErrorChannel = Literal[
    "error_x_m",
    "error_y_m",
    "error_z_m",
    "error_roll_deg",
    "error_pitch_deg",
    "error_yaw_deg",
    "error_attitude_deg",
]


class WireModel(BaseModel):
    """Base of everything sent. Unknown fields are ignored so that either end can grow first."""

    model_config = ConfigDict(json_schema_serialization_defaults_required=True, allow_inf_nan=False)


class ChecklistItem(BaseModel):
    """One condition for arming. The grade `blocked` prevents it."""

    name: str
    grade: Grade
    detail: str


class Setting(BaseModel):
    """A gain or a failsafe limit that an operator may change, with its range or choices."""

    name: str
    description: str
    value: Value
    default: Value
    """From the airframe or the mission."""
    low: float | None = None
    high: float | None = None
    choices: list[str] | None = None


class Pose(WireModel):
    """A position in metres east, north and up, and an attitude."""

    position: Vector
    quaternion: Quaternion = Field(description="w, x, y, z; body to world")


class ErrorRange(WireModel):
    """A channel's newest value, and its extremes over every tick since the previous frame."""

    value: float
    min: float
    max: float


class Rmse(WireModel):
    """Over every tick of some part of a flight. An axis with no samples is null."""

    samples: int
    position_m: tuple[float | None, float | None, float | None]
    position_overall_m: float | None = Field(description="Of the distance from the reference")
    attitude_deg: float | None
    attitude_axes_deg: tuple[float | None, float | None, float | None]


class LoopTiming(WireModel):
    """Over every control tick of the last second."""

    period_s: float
    busy_mean_s: float = Field(description="A simulated vehicle's includes its physics")
    busy_max_s: float
    late_max_s: float | None = Field(description="Null in a simulation faster than real time")


class Progress(WireModel):
    """How far the mission's plan has been played."""

    played_s: float = Field(description="Stands still in transit, and when paused or landing")
    duration_s: float


class CableWinding(WireModel):
    """How far the agent takes each gimbal's cable to be wound."""

    count_id: str = Field(description="Changes when turns may have been lost, and on confirming")
    confirmed: bool
    angles_deg: PerAxis = Field(description="alpha1 to alpha4, then beta1 to beta4; unwrapped")


class Telemetry(WireModel):
    """The vehicle's live state. A value that it cannot measure is null."""

    clock: float = Field(description="The agent's monotonic clock at this frame's newest tick")
    phase: str = Field(
        description="disarmed, arming, armed, transit, flying, paused, holding, landing, "
        "unwinding, or watching while someone else flies it"
    )
    allowed: list[str] = Field(
        description="Commands, load, jog, point, disturb and confirm_winding. "
        "The checklist may still block arm"
    )
    mission_hash: str | None
    mission_complete: bool
    flight_id: str | None = Field(description="The current flight, or the last until the next arm")
    recording: bool = Field(description="Whether that flight is still going on")
    t: float | None = Field(description="Seconds since the mission's start; negative in transit")
    step: int | None = Field(description="Index of the current step, from 0")
    progress: Progress | None
    checklist: list[ChecklistItem] = Field(description="Empty unless disarmed")
    winding: CableWinding | None = Field(
        default=None, description="Null unless the vehicle is disarmed and the agent has its servos"
    )
    settings_version: int = Field(description="Changes whenever the list of settings does")
    pose: Pose | None
    reference: Pose | None
    alpha: PerRotor | None = Field(description="Gimbal angles in radians, unwrapped")
    beta: PerRotor | None
    thrust_n: PerRotor | None
    thrust_limit_n: float = Field(description="Of each rotor")
    gimbal_range: float = Field(description="Radians either way that the cables allow")
    outside_force_n: Vector | None = Field(description="Estimated, in the world frame")
    outside_torque_nm: Vector | None = Field(description="Estimated, in the body frame")
    vio_lost: bool | None = Field(description="No pose has been fused for 0.3 s")
    vio_age_s: float | None
    link_round_trip_s: float | None
    loop: LoopTiming
    battery: float | None = Field(description="The share of charge left")
    errors: dict[ErrorChannel, ErrorRange] = Field(description="Absent channels are left out")
    rmse: Rmse | None = Field(description="Of flight_id; final once recording is false")
    rmse_step: Rmse | None = Field(description="Of the current step so far")
    rmse_recent: Rmse | None = Field(description="Of the flight's last 5 s")
    tasks: list[TaskResult] = Field(
        default=[], description="Those of flight_id that have ended, without their torque curves"
    )


def with_channels(model: type[Telemetry], channels: Iterable[Channel]) -> type[Telemetry]:
    """`model` with an optional field for each live channel that it does not declare."""
    fields: dict[str, Any] = {}
    for channel in channels:
        if channel.telemetry and channel.telemetry not in model.model_fields:
            count = len(channel.columns)
            kind = float if count == 1 else GenericAlias(tuple, (float,) * count)
            words = channel.description + (f" ({channel.unit})" if channel.unit else "")
            fields[channel.telemetry] = (kind | None, Field(default=None, description=words))
    if not fields:
        return model
    return create_model(
        model.__name__, __base__=model, __doc__=model.__doc__, __module__=__name__, **fields
    )


def live_values(row: Mapping[str, float], channels: Iterable[Channel] = CHANNELS) -> dict[str, Any]:
    """The fields of Telemetry that are copied from a row of the trace. An absent one is None."""
    fields: dict[str, Any] = {}
    for channel in channels:
        if channel.telemetry:
            values = tuple(row[name] for name in channel.columns)
            value = values if len(values) > 1 else values[0]
            fields[channel.telemetry] = value if all(map(math.isfinite, values)) else None
    return fields


if not TYPE_CHECKING:
    Telemetry = with_channels(Telemetry, CHANNELS)
