"""What the control loop hands to the rest of the agent."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from morphquad_agent.metrics import FlightReport, TaskResult
from morphquad_agent.protocol.commands import Phase
from morphquad_agent.protocol.events import FlightEvent, Notice
from morphquad_agent.protocol.telemetry import CableWinding, ChecklistItem, Setting
from morphquad_agent.recorder import FlightHeader, Rows
from morphquad_missions.failsafes import Failsafes


@dataclass(frozen=True)
class LoadedMission:
    name: str
    text: str
    hash: str
    duration_s: float


class Status(NamedTuple):
    """The parts of the telemetry that change slowly, and are not worked out on every tick."""

    checklist: tuple[ChecklistItem, ...] = ()
    settings: tuple[Setting, ...] = ()
    settings_version: int = 0
    limits: Failsafes = Failsafes()
    winding: CableWinding | None = None


class Tick(NamedTuple):
    row: Rows
    phase: Phase
    allowed: tuple[str, ...]
    mission: LoadedMission | None
    mission_complete: bool
    mission_time: float | None = None
    status: Status = Status()
    clock: float = 0.0
    """When the tick began."""
    late_s: float | None = None
    """None while a simulation runs faster than real time, and so has no deadline."""
    busy_s: float = 0.0
    arming: int = 0
    tasks: Sequence[TaskResult] = ()


@dataclass(frozen=True)
class FlightEnded:
    report: FlightReport
    lost_ticks: int


# Whatever lies between a FlightHeader and the next FlightEnded is that flight's.
Event = Tick | FlightHeader | FlightEnded | FlightEvent | Notice
