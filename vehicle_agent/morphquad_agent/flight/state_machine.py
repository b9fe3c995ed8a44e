"""The tick, and what it moves on: the flight under way, or else the vehicle on the ground."""

import math

from morphquad_agent.airframe import Airframe
from morphquad_agent.control.profiles import find_profile
from morphquad_agent.flight.failsafes import Trouble
from morphquad_agent.flight.ground import Ground
from morphquad_agent.flight.hand_following import follow_hand
from morphquad_agent.flight.link_loss import LinkWatch
from morphquad_agent.flight.loop_state import LoopState
from morphquad_agent.flight.notices import Notice
from morphquad_agent.flight.phases import Phase
from morphquad_agent.flight.settings import Settings
from morphquad_agent.flight.sortie import Sortie
from morphquad_agent.metrics import FlightReport, Outcome
from morphquad_agent.vehicles.base import Vehicle
from morphquad_agent.vision.pointing import Sighting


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
        self._sortie: Sortie | None = None
        self._ground = Ground(vehicle, self._loop)
        self._has_camera = False
        if not vehicle.simulated:
            self._end()

    @property
    def phase(self) -> Phase:
        return self._sortie.phase if self._sortie else self._ground.phase

    @property
    def mission_time(self) -> float | None:
        """How far the plan has been played, during a flight."""
        return float(self._sortie.mission_time) if self._sortie else None

    def see_hand(self, sighting: Sighting) -> None:
        """Ignored outside a `track` step whose source is `hand`."""
        self._has_camera = True
        follow_hand(self._loop, sighting)

    def report_lateness(self, seconds: float) -> None:
        """How late this tick began. A simulated vehicle waits for its controller, unharmed."""
        if (
            self._sortie
            and not self.vehicle.simulated
            and seconds > self.settings.failsafes.overrun_s
        ):
            self._sortie.give_up(Trouble.OVERRUN)

    def tick(self) -> None:
        vehicle, loop, sortie = self.vehicle, self._loop, self._sortie
        watching = self._ground.watching
        self.recording = sortie is not None or watching
        t = sortie.t if sortie else math.nan
        trouble = loop.tick(self._ground.watched_s if watching else t)
        if not vehicle.simulated:
            vehicle.blank_absent(loop.row)
            vehicle.support = float(loop.controller["support"])
            loop.gimbals_stuck = vehicle.gimbal_fault is not None
        vehicle.advance(loop.command, loop.guidance.reference, t)
        # A real camera takes the place of a simulated hand.
        if vehicle.sighting is not None and not self._has_camera:
            follow_hand(loop, vehicle.sighting)

        # A simulated vehicle that stands inside something crashes once its flight has begun.
        exposed = sortie or not (vehicle.simulated or self.phase is Phase.DISARMED)
        if vehicle.crash is not None and exposed:
            self._crash(vehicle.crash)
        elif vehicle.taken_over is not None and self.phase is not Phase.DISARMED:
            self._give_way(vehicle.taken_over)
        elif watching or (vehicle.watched and self.phase is Phase.DISARMED):
            self._watch()
        elif sortie is None:
            if self.phase is Phase.ARMED and vehicle.distress and vehicle.distress.ordered:
                words = f"Disarmed: {vehicle.distress.reason}."
                self.notices.append(Notice("warning", "disarmed", words, None))
                self._ground.disarm()
            self._ground.step()
        else:
            self.link.step(sortie, self.settings.failsafes, loop.period)
            if distress := vehicle.distress:
                cause = Trouble.VIO_LOST if distress.blind else Trouble.NONE
                sortie.give_up(cause, distress.code, distress.reason)
            sortie.step(trouble)
            self.mission_complete = sortie.mission_complete
            if sortie.phase is Phase.DISARMED:
                self._end()

    def _crash(self, cause: str) -> None:
        if self._sortie:
            self._sortie.tell("critical", "crashed", f"crashed: {cause}")
        else:
            self.notices.append(Notice("warning", "disarmed", f"Disarmed: {cause}.", None))
        self.vehicle.cut()
        self._end("crashed")

    def _give_way(self, who_took_over: str) -> None:
        if self._sortie:
            self._sortie.tell("critical", "taken_over", who_took_over)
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
        if sortie := self._sortie:
            task = self.vehicle.task_results()
            self.report = FlightReport(
                outcome=outcome or sortie.outcome, task=task, warnings=sortie.warnings
            )
        elif self._ground.watching:
            self.report = FlightReport(outcome=None, warnings=["Someone else flew this flight."])
        self._sortie = None
        self._ground.stop()
