"""The control loop's thread. It touches no socket, file or lock that another thread holds long."""

import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass
from typing import NamedTuple

from morphquad_agent.flight.assignment import Assignment
from morphquad_agent.flight.autopilot import Autopilot
from morphquad_agent.flight.phases import Phase, Refused
from morphquad_agent.link.protocol import Command
from morphquad_agent.metrics import FlightReport
from morphquad_agent.recorder import FlightHeader, Rows

HANDOVER_TICKS = 24_000
# Further behind than this, the loop gives the time up instead of racing to recover it.
MAX_CATCH_UP_S = 0.1


@dataclass(frozen=True)
class LoadedMission:
    name: str
    text: str
    hash: str


class Tick(NamedTuple):
    row: Rows
    phase: Phase
    allowed: tuple[str, ...]
    mission: LoadedMission | None
    mission_complete: bool


@dataclass(frozen=True)
class FlightEnded:
    report: FlightReport
    lost_ticks: int


# Ticks between a FlightHeader and the next FlightEnded are that flight's.
Event = Tick | FlightHeader | FlightEnded


class _Request(NamedTuple):
    act: Callable[[], None]
    expires_at: float
    flight_id: Future[str | None]


class ControlLoop:
    """Owns the autopilot. Requests come in through one queue, and `events` go out by another.

    A request's future gives the id of the flight under way, or raises Refused. It resolves after
    the tick that shows its effect has been handed over.
    """

    def __init__(self, autopilot: Autopilot, rate_hz: float, speed: float = 1.0) -> None:
        self.events: deque[Event] = deque()
        self.mission: LoadedMission | None = None
        self._autopilot = autopilot
        self._period_s = 1.0 / rate_hz
        self._speed = speed
        self._requests: deque[_Request] = deque()
        self._flight: FlightHeader | None = None
        self._lost_ticks = 0
        self._stopping = False

    @property
    def disarmed(self) -> bool:
        return self._autopilot.phase is Phase.DISARMED

    def load(
        self, assignment: Assignment, mission: LoadedMission, expires_at: float
    ) -> Future[str | None]:
        def act() -> None:
            self._autopilot.load(assignment)
            self.mission = mission

        return self._submit(act, expires_at)

    def command(
        self, command: Command, new_header: Callable[[LoadedMission], FlightHeader]
    ) -> Future[str | None]:
        if command.command != "start":
            return self._submit(getattr(self._autopilot, command.command), command.expires_at)
        mission = self.mission
        header = new_header(mission) if mission else None

        def start() -> None:
            if mission is None or header is None:
                raise Refused("Cannot start: the vehicle has no mission.")
            if command.mission_hash is None:
                raise Refused("Cannot start without the hash of the mission to fly.")
            if self.mission is not mission or command.mission_hash != mission.hash:
                raise Refused("Cannot start: the vehicle now holds a different mission.")
            self._autopilot.start()
            if self._flight is None:
                self._flight, self._lost_ticks = header, 0
                self.events.append(header)

        return self._submit(start, command.expires_at)

    def run(self) -> None:
        due = time.monotonic()
        try:
            while not self._stopping:
                self.step()
                due += self._period_s if self.disarmed else self._period_s / self._speed
                now = time.monotonic()
                due = max(due, now - MAX_CATCH_UP_S)
                if due > now:
                    time.sleep(due - now)
        finally:
            self._end_flight(interrupted_report())

    def stop(self) -> None:
        self._stopping = True

    def step(self) -> None:
        """At most one request, then one tick."""
        request = self._next_request()
        autopilot = self._autopilot
        autopilot.tick()
        flight_id = self._flight.id if self._flight else None
        if self._flight and not autopilot.recording:
            self._end_flight(autopilot.report or interrupted_report())
        if len(self.events) < HANDOVER_TICKS:
            row, allowed = autopilot.row.copy(), autopilot.allowed()
            self.events.append(
                Tick(row, autopilot.phase, allowed, self.mission, autopilot.mission_complete)
            )
        else:
            self._lost_ticks += 1
        if request:
            request.flight_id.set_result(flight_id)

    def _submit(self, act: Callable[[], None], expires_at: float) -> Future[str | None]:
        future: Future[str | None] = Future()
        future.set_running_or_notify_cancel()
        self._requests.append(_Request(act, expires_at, future))
        return future

    def _next_request(self) -> _Request | None:
        if not self._requests:
            return None
        request = self._requests.popleft()
        try:
            if time.monotonic() > request.expires_at:
                raise Refused("The request had expired when it reached the vehicle.")
            request.act()
        except Refused as refusal:
            request.flight_id.set_exception(refusal)
            return None
        return request

    def _end_flight(self, report: FlightReport) -> None:
        if self._flight:
            self.events.append(FlightEnded(report, self._lost_ticks))
            self._flight = None


def interrupted_report() -> FlightReport:
    warning = "The agent stopped during this flight, so the record ends early."
    return FlightReport(outcome="aborted", task={}, warnings=[warning])
