"""The control loop's thread, which must never wait for another thread or for the network.

Other threads serve the ground link and write the flight's record. A real vehicle does its MAVLink
and VIO I/O on this thread, without blocking.
"""

import math
import time
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import replace

from morphquad_agent.estimation.hand_pose import HandDetection
from morphquad_agent.flight.autopilot import Autopilot
from morphquad_agent.flight.preparation import PreparedMission
from morphquad_agent.link.heartbeat import Heartbeat
from morphquad_agent.metrics import FlightReport, interrupted_report
from morphquad_agent.protocol.commands import STREAMS, Phase, Refused
from morphquad_agent.protocol.events import FlightEvent
from morphquad_agent.recorder import FlightHeader
from morphquad_agent.runtime.handover import Event, FlightEnded, LoadedMission, Status, Tick
from morphquad_agent.runtime.inbox import Inbox, QueuedCommand

HANDOVER_TICKS = 24_000
# Further behind than this, the loop gives the time up instead of racing to recover it.
MAX_CATCH_UP_S = 0.1
# A real vehicle must get no burst of commands, so its loop makes up only for ordinary jitter.
REAL_CATCH_UP_PERIODS = 0.5
CHECKLIST_PERIOD_S = 0.25
# A stream that resumes after this long is noted in the flight again.
BURST_GAP_S = 1.0


class ControlLoop:
    """Owns the autopilot. Commands come in through `inbox`, and `events` go out.

    A command is answered only after the tick that shows its effect has gone out.
    """

    def __init__(self, autopilot: Autopilot, rate_hz: float, speed: float = 1.0) -> None:
        self.inbox = Inbox()
        self.events: deque[Event] = deque()
        self.heartbeat = Heartbeat()
        self.mission: LoadedMission | None = None
        self.watched_header: Callable[[], FlightHeader] | None = None
        """Makes the header of a flight that someone else flies. Without it none is recorded."""
        self._autopilot = autopilot
        self._period_s = 1.0 / rate_hz
        self._speed = speed
        self._detections: deque[tuple[HandDetection, float]] = deque(maxlen=1)
        self._flight: FlightHeader | None = None
        self._t = 0.0
        self._lost_ticks = 0
        self._status = Status()
        self._status_due = -math.inf
        self._streamed_at = dict.fromkeys(STREAMS, -math.inf)
        self._stopping = False
        self._arming, self._phase = 0, autopilot.phase

    @property
    def disarmed(self) -> bool:
        return self._autopilot.phase is Phase.DISARMED

    def see_hand(self, detection: HandDetection) -> None:
        """From any thread. Only the newest detection is used."""
        self._detections.append((detection, time.monotonic()))

    def load(self, prepared: PreparedMission, mission: LoadedMission) -> None:
        """Call it through the inbox, so that it runs on the loop's thread between ticks."""
        self._autopilot.load(prepared)
        self.mission = mission

    def start(self, header: FlightHeader, mission: LoadedMission) -> None:
        """Call it through the inbox, so that it runs on the loop's thread between ticks."""
        if self.mission is not mission:
            raise Refused("Cannot start: the vehicle now holds a different mission.")
        self._autopilot.start()
        self._flight, self._lost_ticks = header, 0
        self.events.append(header)

    def confirm_winding(
        self, count_id: str, angles_deg: Sequence[float], added_turns: Sequence[int]
    ) -> None:
        """Call it through the inbox, so that the vehicle cannot be armed meanwhile."""
        if not self.disarmed:
            raise Refused("Cannot confirm the winding until the vehicle is disarmed.")
        self._autopilot.vehicle.confirm_winding(count_id, angles_deg, added_turns)

    def run(self) -> None:
        due, late_s = time.monotonic(), 0.0
        vehicle = self._autopilot.vehicle
        catch_up_s = MAX_CATCH_UP_S if vehicle.simulated else REAL_CATCH_UP_PERIODS * self._period_s
        try:
            while not self._stopping:
                hurried = self._speed > 1 and not self.disarmed
                self.step(None if hurried else late_s)
                due += self._period_s if self.disarmed else self._period_s / self._speed
                if (early_s := due - time.monotonic()) > 0:
                    time.sleep(early_s)
                late_s = max(0.0, time.monotonic() - due)
                due += max(0.0, late_s - catch_up_s)
        finally:
            vehicle.close()
            self._end_flight(interrupted_report())

    def stop(self) -> None:
        self._stopping = True

    def step(self, late_s: float | None = 0.0) -> None:
        """Carry out at most one queued command, and then run one tick."""
        began, autopilot = time.monotonic(), self._autopilot
        queued = self.inbox.take()
        refusal = self._carry_out(queued) if queued else None
        self._count_armings()
        link_was_up, autopilot.link_up = autopilot.link_up, self.heartbeat.alive(began)
        if late_s:
            autopilot.report_lateness(late_s)
        if self._detections:
            detection, seen_at = self._detections.pop()
            autopilot.see_hand(replace(detection, age_s=detection.age_s + max(0, began - seen_at)))
        if autopilot.phase is Phase.WATCHING and not self._flight and self.watched_header:
            self._flight, self._lost_ticks = self.watched_header(), 0
            self.events.append(self._flight)
        autopilot.tick()
        self._count_armings()

        flight_id = self._flight.id if self._flight else None
        if autopilot.recording:
            self._t = float(autopilot.row[0])
        if flight_id and queued:
            self._log_command(queued, refusal, began)
        if flight_id and autopilot.link_up != link_was_up:
            self.events.append(_link_event(self._t, autopilot.link_up))
        while autopilot.notices:
            self.events.append(autopilot.notices.popleft())
        if flight_id and not autopilot.recording:
            self._end_flight(autopilot.report or interrupted_report())
        if began >= self._status_due or (queued and queued.name not in STREAMS):
            self._refresh_status(began, settings=queued is not None and refusal is None)
        self._hand_over(began, late_s)
        if queued and refusal:
            queued.refuse(refusal)
        elif queued:
            queued.done.set_result(flight_id)

    def _carry_out(self, queued: QueuedCommand) -> str | None:
        """Run the command. Returns the reason if it was refused."""
        if time.monotonic() > queued.expires_at:
            return "The request had expired when it reached the vehicle."
        harmless = queued.name == "kill" and self.disarmed
        if queued.arming not in (None, self._arming) and not harmless:
            return "The request was meant for an earlier flight."
        try:
            queued.act()
        except Refused as refusal:
            return str(refusal)
        return None

    def _count_armings(self) -> None:
        """A number lasts from one disarming to the next, so a kill stops an arming not yet seen.

        A watched flight gets its own, because nothing sent before it was meant for its pilot.
        """
        before, self._phase = self._phase, self._autopilot.phase
        if self._phase is not before and self._phase in (Phase.DISARMED, Phase.WATCHING):
            self._arming += 1

    def _log_command(self, queued: QueuedCommand, refusal: str | None, now: float) -> None:
        if queued.name in STREAMS:
            if refusal:
                return
            last, self._streamed_at[queued.name] = self._streamed_at[queued.name], now
            if now - last < BURST_GAP_S:
                return
        words = f"{queued.words} was refused. {refusal}" if refusal else f"{queued.words}."
        self.events.append(FlightEvent(t=self._t, kind="command", code=queued.name, message=words))

    def _refresh_status(self, now: float, settings: bool) -> None:
        autopilot, status = self._autopilot, self._status
        if settings or not status.settings:
            listing = tuple(autopilot.settings.listing())
            if listing != status.settings:
                status = Status((), listing, status.settings_version + 1)
        checklist = tuple(autopilot.checklist()) if self.disarmed else ()
        winding = autopilot.vehicle.winding() if self.disarmed else None
        limits = autopilot.settings.failsafes
        self._status = status._replace(checklist=checklist, limits=limits, winding=winding)
        self._status_due = now + CHECKLIST_PERIOD_S

    def _hand_over(self, began: float, late_s: float | None) -> None:
        if len(self.events) >= HANDOVER_TICKS:
            self._lost_ticks += 1
            return
        autopilot = self._autopilot
        self.events.append(
            Tick(
                autopilot.row.copy(),
                autopilot.phase,
                autopilot.allowed(),
                self.mission,
                autopilot.mission_complete,
                autopilot.mission_time,
                self._status,
                began,
                late_s,
                time.monotonic() - began,
                self._arming,
                autopilot.tasks,
            )
        )

    def _end_flight(self, report: FlightReport) -> None:
        if self._flight:
            self.events.append(FlightEnded(report, self._lost_ticks))
            self._flight = None


def _link_event(t: float, up: bool) -> FlightEvent:
    if up:
        return FlightEvent(t=t, kind="link", code="link_up", message="The ground link is back.")
    words = "The ground link is down."
    return FlightEvent(t=t, kind="link", level="warning", code="link_down", message=words)
