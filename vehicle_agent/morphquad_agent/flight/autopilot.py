"""The vehicle's commands, and its tick."""

import math
from collections.abc import Mapping

from morphquad_agent.airframe import Airframe
from morphquad_agent.control.profiles import find_profile
from morphquad_agent.flight.assignment import Assignment, prepare_assignment
from morphquad_agent.flight.checklist import ChecklistItem, item, mission_item, state_items
from morphquad_agent.flight.failsafes import Trouble
from morphquad_agent.flight.jogging import jog_speeds
from morphquad_agent.flight.link_loss import LinkWatch
from morphquad_agent.flight.loop_state import LoopState
from morphquad_agent.flight.manoeuvres import Task, wind_to
from morphquad_agent.flight.notices import Notice
from morphquad_agent.flight.phases import ACCEPTED_IN, Phase, Refused
from morphquad_agent.flight.settings import Settings, Value
from morphquad_agent.flight.sortie import Sortie
from morphquad_agent.flight.transit import transit_to_start
from morphquad_agent.metrics import FlightReport, Outcome
from morphquad_agent.signals import COMMAND
from morphquad_agent.vehicles.base import Vehicle
from morphquad_agent.vision.pointing import Sighting, turn_to_hand
from morphquad_missions.compiled import Record, as_floats, new_record
from morphquad_missions.mission import Mission
from morphquad_missions.plan import Plan
from morphquad_missions.quaternions import Quat, exp_map, multiply, quat
from morphquad_missions.reference import Mode, Source
from morphquad_missions.vectors import Vec, scale, vec


class Autopilot:
    """Not thread safe: call everything but `prepare` from the loop's thread, between ticks.

    A command that cannot be carried out raises Refused.
    """

    def __init__(self, vehicle: Vehicle, airframe: Airframe, profile: str = "default") -> None:
        self.vehicle = vehicle
        self.airframe = airframe
        self.profile = find_profile(profile)
        self.settings = Settings(airframe)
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
        self._assignment: Assignment | None = None
        self._sortie: Sortie | None = None
        self._ground_phase = Phase.DISARMED
        self._ground_task: Task = iter(())
        self._staged = self._has_camera = False
        self._watched_ticks = 0
        if not vehicle.simulated:
            self._end()

    @property
    def phase(self) -> Phase:
        return self._sortie.phase if self._sortie else self._ground_phase

    @property
    def mission_time(self) -> float | None:
        """How far the plan has been played, during a flight."""
        return float(self._sortie.mission_time) if self._sortie else None

    def prepare(self, mission: Mission) -> Assignment:
        return prepare_assignment(mission, self.airframe)

    def allowed(self) -> tuple[str, ...]:
        """Cheap enough for every tick, so the checklist may still block `arm`."""
        return tuple(name for name in ACCEPTED_IN if self._objection(name) is None)

    def checklist(self) -> list[ChecklistItem]:
        items = [mission_item(self._assignment), *self.vehicle.checklist()]
        if self._assignment is None or math.isnan(self.vehicle.state["position"][0]):
            return items
        if self.vehicle.simulated and not self._staged:
            return [*items, item("Simulator", True, "It is reset when armed.", "")]
        return [*items, *state_items(self.vehicle.state, self._assignment, self.settings.failsafes)]

    def load(self, assignment: Assignment) -> None:
        self._require("load")
        self._stage(assignment)
        self.settings.for_mission(assignment.mission.failsafes)

    def reset(self) -> None:
        """Put a simulated vehicle and its scene back as they were when the mission was loaded."""
        self._require("reset")
        self._stage(self._loaded)

    def arm(self) -> None:
        self._require("arm")
        if not self._staged:
            self._stage(self._loaded)
        if blocking := [each.detail for each in self.checklist() if each.grade == "blocked"]:
            raise Refused(f"Cannot arm. {' '.join(blocking)}")
        self.arm_unchecked()

    def arm_unchecked(self) -> None:
        """For a simulation, which flies whatever the checklist says."""
        parked = new_record(COMMAND) if self.profile.published else self._loaded.parked
        self._ground_phase, self._ground_task = Phase.ARMING, self._arm(parked)

    def disarm(self) -> None:
        self._require("disarm")
        self._ground_phase, self._ground_task = Phase.UNWINDING, self._disarm()

    def start(self) -> None:
        self._require("start")
        pose, loaded = as_floats(self.vehicle.state)[:7].copy(), self._loaded
        self._begin(
            transit_to_start(pose, loaded.approach, loaded.surroundings, self.airframe.envelope)
        )

    def start_hovering(self, settle: Plan, command: Record) -> None:
        """Start a vehicle that a simulation has put in the air, flying `settle` first."""
        self._begin(settle)
        controller = self._loop.controller
        as_floats(self._loop.command)[:] = as_floats(command)
        controller["support"], controller["spin"] = 1, command["thrust"]
        controller["allocator"]["splay_angle"] = self._loaded.splay_angle

    def finish_hovering(self) -> None:
        """End a simulation whose vehicle is still in the air."""
        self._end()

    def pause(self) -> None:
        """Slow to a stop along the path, from where `resume` goes on."""
        self._flight("pause").pause()

    def resume(self) -> None:
        self._flight("resume").resume()

    def hold(self) -> None:
        """Leave the mission for good, and any contact, and hover."""
        self._flight("hold").hold()

    def land(self) -> None:
        self._flight("land").land()

    def abort(self) -> None:
        self._flight("abort").abort()

    def kill(self) -> None:
        self.vehicle.cut()
        if self._sortie:
            self._sortie.tell("critical", "killed", "the motors were killed")
        self._end(None if self._loop.guidance.mode is Mode.GROUND else "crashed")

    def jog(self, linear: Vec, angular: Vec) -> None:
        """Shares of full speed, as `jog_speeds` takes them. They lapse unless they are repeated."""
        guidance, surroundings = self._loop.guidance, self._flight("jog").surroundings
        if self.vehicle.tilts_to_move and any(angular[:2]):
            raise Refused("This vehicle cannot be rolled or pitched.")
        guidance.jog(*jog_speeds(linear, angular, guidance.pose, surroundings))

    def point(self, attitude: Quat) -> None:
        """The target of a `track` step whose source is `api`. It lapses unless it is repeated."""
        self._require("point")
        if not 0.98 < math.hypot(*attitude) < 1.02:
            raise Refused("The target must be a unit quaternion: w, x, y, z.")
        self._loop.guidance.point(attitude)

    def see_hand(self, sighting: Sighting) -> None:
        """Ignored outside a `track` step whose source is `hand`."""
        self._has_camera = True
        self._follow_hand(sighting)

    def _follow_hand(self, sighting: Sighting) -> None:
        guidance, state = self._loop.guidance, self.vehicle.state
        if guidance.source is Source.HAND and (turn := turn_to_hand(sighting)) is not None:
            since = exp_map(scale(vec(state["angular_velocity"]), -sighting.age_s))
            guidance.point(multiply(multiply(quat(state["quaternion"]), since), quat(turn)))

    def tune(self, values: Mapping[str, Value]) -> None:
        self.settings.change(values)
        self._loop.apply(self.settings, self.vehicle.tilts_to_move)
        self._note_settings(values)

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
        watching = self._ground_phase is Phase.WATCHING
        self.recording = sortie is not None or watching
        t = sortie.t if sortie else math.nan
        trouble = loop.tick(self._watched_ticks * loop.period if watching else t)
        if not vehicle.simulated:
            vehicle.blank_absent(loop.row)
            vehicle.support = float(loop.controller["support"])
            loop.gimbals_stuck = vehicle.gimbal_fault is not None
        vehicle.advance(loop.command, loop.guidance.reference, t)
        # A real camera takes the place of a simulated hand.
        if vehicle.sighting is not None and not self._has_camera:
            self._follow_hand(vehicle.sighting)

        # A simulated vehicle that stands inside something crashes once its flight has begun.
        exposed = sortie or not (vehicle.simulated or self.phase is Phase.DISARMED)
        if vehicle.crash is not None and exposed:
            if sortie:
                sortie.tell("critical", "crashed", f"crashed: {vehicle.crash}")
            else:
                self.notices.append(
                    Notice("warning", "disarmed", f"Disarmed: {vehicle.crash}.", None)
                )
            vehicle.cut()
            self._end("crashed")
        elif vehicle.taken_over is not None and self.phase is not Phase.DISARMED:
            if sortie:
                sortie.tell("critical", "taken_over", vehicle.taken_over)
            else:
                self.notices.append(
                    Notice("critical", "taken_over", f"Armed, and {vehicle.taken_over}.", None)
                )
            self._end("aborted")
        elif watching or (vehicle.watched and self.phase is Phase.DISARMED):
            self._watch()
        elif sortie is None:
            next(self._ground_task, None)
        else:
            self.link.step(sortie, self.settings.failsafes, loop.period)
            if distress := vehicle.distress:
                cause = Trouble.VIO_LOST if distress.blind else Trouble.NONE
                sortie.give_up(cause, distress.code, distress.reason)
            sortie.step(trouble)
            self.mission_complete = sortie.mission_complete
            if sortie.phase is Phase.DISARMED:
                self._end()

    @property
    def _loaded(self) -> Assignment:
        assert self._assignment is not None
        return self._assignment

    def _objection(self, command: str) -> str | None:
        if self.phase not in ACCEPTED_IN[command]:
            return f"Cannot {command} while the vehicle is {self.phase.spoken}."
        if command in ("arm", "reset") and self._assignment is None:
            return f"Cannot {command}: the vehicle has no mission."
        if command == "start" and self.vehicle.distress:
            return f"Cannot start: {self.vehicle.distress.reason}."
        if command == "reset" and not self.vehicle.simulated:
            return "Only a simulated vehicle can be reset."
        if command == "jog" and not (
            self._sortie and self._sortie.still and self._loop.guidance.mode is Mode.FREE
        ):
            return "Cannot jog until the vehicle hovers in free air."
        if command == "point" and self._loop.guidance.source is not Source.API:
            return "Cannot point: no `track` step is waiting for targets."
        return None

    def _require(self, command: str) -> None:
        if objection := self._objection(command):
            raise Refused(objection)

    def _flight(self, command: str) -> Sortie:
        self._require(command)
        assert self._sortie is not None
        return self._sortie

    def _watch(self) -> None:
        """Record a flight that someone else flies."""
        if not self.vehicle.watched:
            self._end()
        elif self._ground_phase is Phase.WATCHING:
            self._watched_ticks += 1
        else:
            self._ground_phase, self._watched_ticks = Phase.WATCHING, 0
            self.report, self.mission_complete = None, False
            words = "The vehicle is armed, and not by this agent, which only records it."
            self.notices.append(Notice("warning", "watching", words, None))

    def _arm(self, parked: Record) -> Task:
        yield from wind_to(self._loop, parked)
        try:
            yield from self.vehicle.engage()
            self._ground_phase = Phase.ARMED
        except Refused as refusal:
            self.notices.append(Notice("warning", "arming_failed", str(refusal), None))
            self._ground_phase = Phase.UNWINDING
            yield from self._disarm()

    def _disarm(self) -> Task:
        yield from self.vehicle.release()
        yield from wind_to(self._loop, new_record(COMMAND))
        self._end()

    def _note_settings(self, values: Mapping[str, Value]) -> None:
        if self._sortie and values:
            listed = ", ".join(f"{name} = {value}" for name, value in values.items())
            self._sortie.tell("warning", "settings", f"the operator's settings were {listed}")

    def _stage(self, assignment: Assignment) -> None:
        self.vehicle.stage(assignment)
        self._assignment = assignment
        self._end()
        self.mission_complete, self._staged = False, True

    def _begin(self, transit: Plan | None) -> None:
        self._loop.begin_flight(self._loaded.surroundings)
        self._loop.apply(self.settings, self.vehicle.tilts_to_move)
        self._sortie = Sortie(
            self._loop, self._loaded, transit, self.notices.append, self.vehicle.release
        )
        self.report, self._staged = None, False
        self._note_settings(self.settings.changes)

    def _end(self, outcome: Outcome | None = None) -> None:
        """Stop the rotors, and close the flight if there is one."""
        if sortie := self._sortie:
            task = self.vehicle.task_results()
            self.report = FlightReport(
                outcome=outcome or sortie.outcome, task=task, warnings=sortie.warnings
            )
        elif self._ground_phase is Phase.WATCHING:
            self.report = FlightReport(outcome=None, warnings=["Someone else flew this flight."])
        self._sortie, self._ground_phase, self._ground_task = None, Phase.DISARMED, iter(())
        # A real vehicle's gimbals are left alone until it is armed.
        self._loop.stop(hold_gimbals=self.vehicle.simulated)
