"""The messages between an agent and its server: JSON text, and binary batches of samples.

The agent opens with Hello and the server answers Welcome. Three exchanges share the socket:
- State frames flow up, and Beat echoes the clock of some. Tuned, Alerts and a small Loaded precede
  the first frame after a change. An alert is repeated until it is Acknowledged.
- Requests flow down, and each gets an Ack. Unless it is a Jog or a Point, a frame that shows its
  effect comes first.
- FlightOpened, sample batches and FlightClosed flow up one at a time, and each gets a Held. The
  agent continues from the row that Held names, so an outage leaves no gap and no duplicate.

If Hello and Welcome both offer it, a large Load, Loaded, FlightOpened or FlightClosed travels as
Pieces between the other messages, and each piece gets a Receipt.
"""

import hashlib
import math
import struct
from dataclasses import dataclass
from typing import Annotated, Literal, Self

from pydantic import (
    ConfigDict,
    Field,
    StrictFloat,
    StrictInt,
    StrictStr,
    TypeAdapter,
    field_validator,
    model_validator,
)

from morphquad_agent.metrics import Summary
from morphquad_agent.protocol.commands import CommandName
from morphquad_agent.protocol.events import MAX_ALERTS, MAX_FLIGHT_EVENTS, Alert, FlightEvent
from morphquad_agent.protocol.findings import CheckReport
from morphquad_agent.protocol.telemetry import PerAxis, Quaternion, Setting, Telemetry, WireModel
from morphquad_agent.recorder import LONGEST_TIME_S, Finite, FlightHeader, FlightId, VehicleInfo
from morphquad_missions.disturbances import Disturbance, Impulse, Pull, VioJump, VioLoss, Wind

Share = Annotated[StrictFloat, Field(ge=-1, le=1)]
Shares = tuple[Share, Share, Share]
SettingValues = Annotated[dict[str, StrictFloat | StrictStr], Field(min_length=1, max_length=100)]
AddedTurns = Annotated[
    list[Annotated[StrictInt, Field(ge=-1000, le=1000)]], Field(min_length=8, max_length=8)
]

# Enough to throw the vehicle about, and too little to upset the simulator's integration.
MAX_PULL_N, MAX_TWIST_NM, MAX_KNOCK_N_S, MAX_LEVER_M = 200.0, 20.0, 50.0, 1.0


class LiveDisturbance(WireModel):
    """Exactly one, with the fields it has in a mission file. Its `start` counts from now."""

    model_config = ConfigDict(extra="forbid")

    wind: Wind | None = None
    impulse: Impulse | None = None
    pull: Pull | None = None
    vio_loss: VioLoss | None = None
    vio_jump: VioJump | None = None

    @property
    def chosen(self) -> Disturbance:
        [chosen] = self._given()
        return chosen

    def _given(self) -> list[Disturbance]:
        kinds = self.wind, self.impulse, self.pull, self.vio_loss, self.vio_jump
        return [each for each in kinds if each]

    @model_validator(mode="after")
    def _one_within_limits(self) -> Self:
        if len(self._given()) != 1:
            raise ValueError("give exactly one of wind, impulse, pull, vio_loss and vio_jump")
        if self.pull:
            _limit("force", self.pull.force, MAX_PULL_N, "N")
            _limit("torque", self.pull.torque, MAX_TWIST_NM, "N·m")
        if self.impulse:
            _limit("impulse", self.impulse.impulse, MAX_KNOCK_N_S, "N·s")
            _limit("at", self.impulse.at, MAX_LEVER_M, "m")
        return self


def _limit(name: str, vector: tuple[float, ...], most: float, unit: str) -> None:
    if math.hypot(*vector) > most:
        raise ValueError(f"{name} may be at most {most:g} {unit}")


LINK_PATH = "/api/agent"
LINK_VERSION = 2
# Room for the largest mission, escaped as JSON.
MAX_MESSAGE_BYTES = 24_000_000
PIECE_CHARS = 8192
# The slowest link that counts as working: 2 s each way, and some queueing.
MAX_ROUND_TRIP_S = 5.0
PING_INTERVAL_S = 3.0
PING_TIMEOUT_S = 10.0
# The close code with which a server turns an agent away, giving the reason.
TURNED_AWAY = 4000


def mission_hash(text: str) -> str:
    """The SHA-256 of a mission's text, by which both ends know that they mean the same one."""
    return hashlib.sha256(text.encode(errors="surrogatepass")).hexdigest()


class Hello(WireModel):
    """The agent's first message on a connection."""

    type: Literal["hello"] = "hello"
    version: int = LINK_VERSION
    instance: str = Field(description="Tells a reconnecting process from another of the same name")
    vehicle: VehicleInfo
    pieces: bool = Field(default=False, description="The agent takes and sends pieces")


class Welcome(WireModel):
    type: Literal["welcome"] = "welcome"
    pieces: bool = Field(default=False, description="The server takes and sends pieces")


class Piece(WireModel):
    """Part of a message's JSON, counted in characters. All but the last are of full length."""

    type: Literal["piece"] = "piece"
    offset: int = Field(ge=0)
    total: int = Field(gt=0, le=MAX_MESSAGE_BYTES)
    text: str = Field(max_length=PIECE_CHARS)


class Receipt(WireModel):
    """Says that one more piece has arrived."""

    type: Literal["receipt"] = "receipt"


class StateMessage(WireModel):
    """One frame of telemetry from the agent."""

    type: Literal["state"] = "state"
    clock: float = Field(description="The agent's monotonic clock, in which requests expire")
    telemetry: Telemetry
    arming: int | None = Field(
        default=None,
        description="Numbers the arming under way, or the next one while the vehicle is disarmed",
    )
    same_tasks: bool = Field(
        default=False, description="The telemetry's tasks are left out, being the previous frame's"
    )

    @model_validator(mode="after")
    def _clocks_are_possible(self) -> Self:
        if max(abs(self.clock), abs(self.telemetry.clock)) > LONGEST_TIME_S:
            raise ValueError("no clock has run for that long")
        return self


class Loaded(WireModel):
    type: Literal["loaded"] = "loaded"
    text: str


class Beat(WireModel):
    type: Literal["beat"] = "beat"
    clock: float


class Tuned(WireModel):
    type: Literal["tuned"] = "tuned"
    settings: Annotated[list[Setting], Finite]


class Alerts(WireModel):
    type: Literal["alerts"] = "alerts"
    alerts: list[Alert] = Field(max_length=MAX_ALERTS)


class Acknowledged(WireModel):
    type: Literal["acknowledged"] = "acknowledged"
    ids: list[str]


class Request(WireModel):
    type: str
    id: str
    expires_at: float = Field(description="On the agent's clock; refused after that")
    by: str | None = None

    @property
    def name(self) -> str:
        return self.type


class Load(Request):
    """Check the mission with this text, and load it."""

    type: Literal["load"] = "load"
    text: str


class Command(Request):
    """Carry out a command that has no arguments."""

    type: Literal["command"] = "command"
    command: CommandName
    mission_hash: str | None = None
    arming: int | None = Field(default=None, description="Refused during any other arming")

    @property
    def name(self) -> str:
        return self.command


class Jog(Request):
    """Move at these shares of full speed: forward, left and up, and about the body's axes."""

    type: Literal["jog"] = "jog"
    linear: Shares
    angular: Shares


class Point(Request):
    """Turn toward this attitude during a `track` step: w, x, y, z; body to world."""

    type: Literal["point"] = "point"
    quaternion: Quaternion


class Tune(Request):
    """Change gains or failsafe limits, by name."""

    type: Literal["tune"] = "tune"
    values: SettingValues


class Disturb(Request):
    """Add a disturbance to a simulated flight."""

    type: Literal["disturb"] = "disturb"
    disturbance: LiveDisturbance


class ConfirmWinding(Request):
    """Only for an agent whose telemetry has a winding: an older one would drop the link."""

    type: Literal["confirm_winding"] = "confirm_winding"
    count_id: str
    angles_deg: PerAxis
    added_turns: AddedTurns


class Ack(WireModel):
    """The agent's answer to the request with the same id."""

    type: Literal["ack"] = "ack"
    id: str
    reason: str | None = Field(default=None, description="Why it was refused; null if accepted")
    flight_id: FlightId | None = None
    check: Annotated[CheckReport | None, Finite] = Field(
        default=None, description="Of a mission that failed it"
    )


class FlightOpened(WireModel):
    """Begins or resumes the upload of a flight."""

    type: Literal["flight_opened"] = "flight_opened"
    header: FlightHeader


class FlightClosed(WireModel):
    """Ends the upload of a flight, once all its rows have been sent."""

    type: Literal["flight_closed"] = "flight_closed"
    flight_id: FlightId
    rows: int = Field(ge=0)
    summary: Summary
    events: list[FlightEvent] = Field(default=[], max_length=MAX_FLIGHT_EVENTS)

    @field_validator("events")
    @classmethod
    def _timed(cls, events: list[FlightEvent]) -> list[FlightEvent]:
        return [event for event in events if abs(event.t) <= LONGEST_TIME_S]


class Held(WireModel):
    """How much of the flight being uploaded the server holds."""

    type: Literal["held"] = "held"
    rows: int = Field(default=0, ge=0)
    archived: bool = False
    error: str | None = None


_BATCH = struct.Struct("<16sQ")


@dataclass(frozen=True)
class Batch:
    """The flight's id as 16 bytes, the first row's number as uint64, then rows as in the record."""

    flight_id: str
    first_row: int
    data: bytes

    def encode(self) -> bytes:
        return _BATCH.pack(bytes.fromhex(self.flight_id), self.first_row) + self.data

    @classmethod
    def decode(cls, message: bytes) -> Self:
        if len(message) < _BATCH.size:
            raise ValueError("a batch is shorter than its header")
        flight_id, first_row = _BATCH.unpack_from(message)
        return cls(flight_id.hex(), first_row, message[_BATCH.size :])


Upload = FlightOpened | Batch | FlightClosed
AnyRequest = Load | Command | Jog | Point | Tune | Disturb | ConfirmWinding
_Report = StateMessage | Loaded | Tuned | Alerts
AgentMessage = Hello | _Report | Ack | FlightOpened | FlightClosed | Piece | Receipt
ServerMessage = Welcome | Beat | Acknowledged | AnyRequest | Held | Piece | Receipt
FROM_AGENT: TypeAdapter[AgentMessage] = TypeAdapter(
    Annotated[AgentMessage, Field(discriminator="type")]
)
FROM_SERVER: TypeAdapter[ServerMessage] = TypeAdapter(
    Annotated[ServerMessage, Field(discriminator="type")]
)
