"""The fields that we read from PX4's MAVLink messages, since pymavlink publishes no types.

Names and units are MAVLink's. Comparing `msgname` narrows a `Message` to one of these.
"""

from typing import Literal, Protocol


class Translation(Protocol):
    """Metres and metres a second."""

    x: float
    y: float
    z: float
    vx: float
    vy: float
    vz: float


class BodyRates(Protocol):
    """Radians a second, forward-right-down."""

    rollspeed: float
    pitchspeed: float
    yawspeed: float


class Odometry(Translation, BodyRates, Protocol):
    msgname: Literal["ODOMETRY"]
    time_usec: int
    frame_id: int
    child_frame_id: int
    q: list[float]
    reset_counter: int


class AttitudeQuaternion(BodyRates, Protocol):
    msgname: Literal["ATTITUDE_QUATERNION"]
    time_boot_ms: int
    q1: float
    q2: float
    q3: float
    q4: float


class LocalPosition(Translation, Protocol):
    msgname: Literal["LOCAL_POSITION_NED"]
    time_boot_ms: int


class CommandAck(Protocol):
    msgname: Literal["COMMAND_ACK"]
    command: int
    result: int


class Px4Heartbeat(Protocol):
    msgname: Literal["HEARTBEAT"]
    autopilot: int
    base_mode: int
    custom_mode: int
    system_status: int


class Timesync(Protocol):
    msgname: Literal["TIMESYNC"]
    tc1: int
    ts1: int


class ParamValue(Protocol):
    msgname: Literal["PARAM_VALUE"]
    param_id: str
    param_type: int
    param_value: float


class SysStatus(Protocol):
    msgname: Literal["SYS_STATUS"]
    battery_remaining: int


class BatteryStatus(Protocol):
    msgname: Literal["BATTERY_STATUS"]
    id: int
    battery_remaining: int


class EstimatorStatus(Protocol):
    msgname: Literal["ESTIMATOR_STATUS"]
    flags: int


class RcChannels(Protocol):
    msgname: Literal["RC_CHANNELS"]
    chancount: int


class TextChunk(Protocol):
    msgname: Literal["STATUSTEXT"]
    severity: int
    text: str
    id: int
    chunk_seq: int


# PX4 sends other kinds too, which match no name here and are ignored.
Message = (
    Odometry
    | AttitudeQuaternion
    | LocalPosition
    | CommandAck
    | Px4Heartbeat
    | Timesync
    | ParamValue
    | SysStatus
    | BatteryStatus
    | EstimatorStatus
    | RcChannels
    | TextChunk
)
