"""The tick, and what it moves on: the flight under way, or else the vehicle on the ground."""

import math

from morphquad_agent.airframe import Airframe
from morphquad_agent.control.profiles import find_profile
from morphquad_agent.estimation.hand_pose import HandDetection
from morphquad_agent.flight.failsafes import Failsafe
from morphquad_agent.flight.flight import Flight
from morphquad_agent.flight.ground import Ground
from morphquad_agent.flight.hand_following import follow_hand
from morphquad_agent.flight.link_loss import LinkWatch
from morphquad_agent.flight.loop_state import LoopState
from morphquad_agent.flight.settings import Settings
from morphquad_agent.flight.vehicle import Vehicle
from morphquad_agent.metrics import FlightReport, Outcome
from morphquad_agent.protocol.commands import Phase
from morphquad_agent.protocol.events import Notice


class StateMachine:
    """What happens by itself. `Autopilot` adds the commands."""

    def __init__(self, vehicle: Vehicle, airframe: Airframe, profile: str) -> None:
        self.vehicle = vehicle
        self.airframe = airframe
        self.profile = find_profile(profile)
        self.settings = Settings(airframe, vehicle.usual_limits)
        self.link = LinkWatch()
        self.notices = vehicle.notices
        self.recording = False
        """Whether `row` belongs to a flight."""
        self.mission_complete = False
        self.report: FlightReport | None = None
        self._loop = LoopState(
            airframe,
            self.profile,
            vehicle.rate_hz,
            vehicle.state,
            vehicle.truth,
            vehicle.controls_itself,
        )
        self.row = self._loop.row
        self._flight: Flight | None = None
        self._ground = Ground(vehicle, self._loop)
        self._has_camera = False
        if not vehicle.simulated:
            self._end()

    @property
    def phase(self) -> Phase:
        return self._flight.phase if self._flight else self._ground.phase

    @property
    def mission_time(self) -> float | None:
        """How far the plan has been played, during a flight."""
        return float(self._flight.mission_time) if self._flight else None

    def see_hand(self, detection: HandDetection) -> None:
        """Ignored outside a `track` step whose source is `hand`."""
        self._has_camera = True
        follow_hand(self._loop, detection)

    def report_lateness(self, seconds: float) -> None:
        """How late this tick began. A simulated vehicle waits for its controller, unharmed."""
        if (
            self._flight
            and not self.vehicle.simulated
            and seconds > self.settings.failsafes.overrun_s
        ):
            self._flight.give_up(Failsafe.OVERRUN)

    def tick(self) -> None:
        vehicle, loop, flight = self.vehicle, self._loop, self._flight
        watching = self._ground.watching
        self.recording = flight is not None or watching
        t = flight.t if flight else math.nan
        failsafe = loop.tick(self._ground.watched_s if watching else t)
        if not vehicle.simulated:
            vehicle.blank_absent(loop.row)
            vehicle.support = float(loop.controller.support)
            loop.gimbals_stuck = vehicle.gimbal_fault is not None
        vehicle.advance(loop.command, loop.guidance.reference, t)
        while vehicle.incidents:
            code, words = vehicle.incidents.pop(0)
            if flight:
                flight.tell("warning", code, words)
        # A real camera takes the place of a simulated hand.
        if vehicle.detection is not None and not self._has_camera:
            follow_hand(loop, vehicle.detection)

        # A simulated vehicle that stands inside something crashes once its flight has begun.
        exposed = flight or not (vehicle.simulated or self.phase is Phase.DISARMED)
        if vehicle.crash is not None and exposed:
            self._crash(vehicle.crash)
        elif vehicle.taken_over is not None and self.phase is not Phase.DISARMED:
            self._give_way(vehicle.taken_over)
        elif watching or (vehicle.watched and self.phase is Phase.DISARMED):
            self._watch()
        elif flight is None:
            if self.phase is Phase.ARMED and vehicle.fault and vehicle.fault.ordered:
                words = f"Disarmed: {vehicle.fault.reason}."
                self.notices.append(Notice("warning", "disarmed", words, None))
                self._ground.disarm()
            self._ground.step()
        else:
            self.link.step(flight, self.settings.failsafes, loop.period)
            if fault := vehicle.fault:
                cause = Failsafe.VIO_LOST if fault.blind else Failsafe.NONE
                flight.give_up(cause, fault.code, fault.reason)
            flight.step(failsafe)
            self.mission_complete = flight.mission_complete
            if flight.phase is Phase.DISARMED:
                self._end()

    def _crash(self, cause: str) -> None:
        if self._flight:
            self._flight.tell("critical", "crashed", f"crashed: {cause}")
        else:
            self.notices.append(Notice("warning", "disarmed", f"Disarmed: {cause}.", None))
        self.vehicle.cut()
        self._end("crashed")

    def _give_way(self, who_took_over: str) -> None:
        if self._flight:
            self._flight.tell("critical", "taken_over", who_took_over)
        else:
            words = f"Armed, and {who_took_over}."
            self.notices.append(Notice("critical", "taken_over", words, None))
        self._end("aborted")

    def _watch(self) -> None:
        """Record a flight that someone else flies."""
        if not self.vehicle.watched:
            self._end()
        elif self._ground.watching:
            self._ground.step()
        else:
            self._ground.begin_watching()
            self.report, self.mission_complete = None, False

    def _end(self, outcome: Outcome | None = None) -> None:
        """Stop the rotors, and close the flight if there is one."""
        if flight := self._flight:
            task = self.vehicle.task_results()
            self.report = FlightReport(
                outcome=outcome or flight.outcome, task=task, warnings=flight.warnings
            )
        elif self._ground.watching:
            self.report = FlightReport(outcome=None, warnings=["Someone else flew this flight."])
        self._flight = None
        self._ground.stop()
