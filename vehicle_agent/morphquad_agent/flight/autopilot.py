"""Flies one vehicle through a mission, one tick at a time.

What happens next is written as a generator, the task, which is stepped once after each tick. A
command replaces the task.
"""

import math
from collections.abc import Iterator

import numpy as np

from morphquad_agent.airframe import Airframe
from morphquad_agent.control.controller import new_controller
from morphquad_agent.control.profiles import find_profile
from morphquad_agent.flight.assignment import Assignment, prepare_assignment
from morphquad_agent.flight.guidance import Guidance
from morphquad_agent.flight.phases import ACCEPTED_IN, Phase, Refused
from morphquad_agent.flight.retreat import retreat_from
from morphquad_agent.flight.tick import run_tick
from morphquad_agent.flight.transit import transit_to_start
from morphquad_agent.flight.trouble import describe_trouble
from morphquad_agent.flight.way_down import landing_through, search_way_down
from morphquad_agent.flight.winding import unwinding_pitch, wind_toward
from morphquad_agent.metrics import FlightReport, Outcome
from morphquad_agent.signals import COMMAND
from morphquad_agent.trace import COLUMNS
from morphquad_agent.vehicles.base import Vehicle
from morphquad_missions.compiled import Record, as_floats, new_record
from morphquad_missions.mission import Mission
from morphquad_missions.plan import Plan
from morphquad_missions.reference import Mode

Task = Iterator[None]

_IDLE: Task = iter(())


class Autopilot:
    """Not thread safe: call everything but `prepare` from the loop's thread, between ticks."""

    def __init__(self, vehicle: Vehicle, airframe: Airframe, profile: str = "default") -> None:
        self.vehicle = vehicle
        self.airframe = airframe
        self.profile = find_profile(profile)
        self.phase = Phase.DISARMED
        self.row = np.full(len(COLUMNS), np.nan)
        self.recording = False
        """Whether `row` belongs to a flight."""
        self.mission_complete = False
        self.report: FlightReport | None = None
        self._period = 1 / vehicle.rate_hz
        self._assignment: Assignment | None = None
        self._command = new_record(COMMAND)
        self._guidance = Guidance(self._period)
        self._controller = new_controller(airframe, self.profile, vehicle.rate_hz)
        self._task = _IDLE
        self._ticks = 0
        self._mission_time = 0.0
        self._in_flight = False
        self._warnings: list[str] = []

    def prepare(self, mission: Mission) -> Assignment:
        return prepare_assignment(mission, self.airframe)

    def allowed(self) -> tuple[str, ...]:
        return tuple(name for name in ACCEPTED_IN if self._objection(name) is None)

    def load(self, assignment: Assignment) -> None:
        self._require("load")
        self._assignment = assignment
        self._stage()

    def arm(self) -> None:
        self._require("arm")
        self._stage()
        self.phase, self._task = Phase.ARMING, self._arm()

    def start(self) -> None:
        self._require("start")
        pose, loaded = as_floats(self.vehicle.state)[:7].copy(), self._loaded
        envelope = self.airframe.envelope
        self._begin(transit_to_start(pose, loaded.approach, loaded.surroundings, envelope))

    def start_hovering(self, settle: Plan, command: Record) -> None:
        """Start a vehicle that a simulation has put in the air, flying `settle` first."""
        self._begin(settle)
        as_floats(self._command)[:] = as_floats(command)
        self._controller["support"], self._controller["spin"] = 1, command["thrust"]
        self._controller["allocator"]["splay_angle"] = self._loaded.splay_angle

    def finish_hovering(self) -> None:
        """End a simulation whose vehicle is still in the air."""
        self._finish(self._outcome)

    def hold(self) -> None:
        self._require("hold")
        self.phase, self._task = Phase.HOLDING, self._guidance.brake()

    def land(self) -> None:
        self._require("land")
        if not self.mission_complete:
            self._warn("told to land before the mission's end")
        self.phase, self._task = Phase.LANDING, self._land()

    def disarm(self) -> None:
        self._require("disarm")
        self.phase, self._task = Phase.UNWINDING, self._unwind()

    def kill(self) -> None:
        self._warn("the motors were killed")
        self._finish(self._outcome if self._guidance.mode is Mode.GROUND else "crashed")
        self._stop()

    def tick(self) -> None:
        vehicle, guidance, controller = self.vehicle, self._guidance, self._controller
        reference, command = guidance.reference, self._command
        self.recording = self._in_flight
        t = self._ticks / vehicle.rate_hz if self._in_flight else math.nan
        trouble = run_tick(
            guidance.head.base,
            guidance.segments,
            controller.base,
            vehicle.state.base,
            reference.base,
            command.base,
            vehicle.truth.base,
            t,
            self.row,
        )
        vehicle.advance(command, reference, t)

        if vehicle.crash is not None and self.phase is not Phase.DISARMED:
            self._warn(f"crashed: {vehicle.crash}")
            self._finish("crashed")
            self._stop()
        elif self.phase is Phase.FLYING:
            self._mission_time = guidance.head["played"]
            if trouble:
                self._warn(f"gave up: {describe_trouble(trouble, reference)}")
                self.phase, self._task = Phase.LANDING, self._land()
        next(self._task, None)
        self._ticks += 1

    def _arm(self) -> Task:
        parked = new_record(COMMAND) if self.profile.published else self._loaded.parked
        yield from self._wind_to(parked)
        self.phase = Phase.ARMED

    def _fly(self, opening: Task, plan: Plan) -> Task:
        """`opening` plays the transit or, if there is none, the plan itself."""
        yield from opening
        if self.phase is Phase.TRANSIT:
            self.phase = Phase.FLYING
            yield from self._guidance.follow(plan)
        self.mission_complete = True
        if plan.ends_on_floor:
            yield from self._shut_down()
        else:
            self.phase = Phase.HOLDING

    def _land(self) -> Task:
        guidance, envelope = self._guidance, self.airframe.envelope
        if guidance.mode >= Mode.NEAR:
            yield from guidance.follow(
                retreat_from(self.vehicle.state, guidance.reference, envelope)
            )
        else:
            yield from guidance.brake()
        if guidance.mode is not Mode.GROUND:
            surroundings = self._loaded.surroundings.at(self._mission_time)
            pitch = unwinding_pitch(
                self._command, guidance.pose[3:], math.radians(self.airframe.gimbal_range_deg)
            )
            way_down = yield from search_way_down(guidance.pose, surroundings, pitch)
            if way_down is None:
                self._warn("no clear way down was found")
                self.phase = Phase.HOLDING
                return
            yield from guidance.follow(landing_through(way_down, envelope))
        yield from self._shut_down()

    def _shut_down(self) -> Task:
        while self._controller["support"] > 0:
            yield
        self._guidance.rest()
        self.phase = Phase.UNWINDING
        yield from self._unwind()

    def _unwind(self) -> Task:
        yield from self._wind_to(new_record(COMMAND))
        self._finish(self._outcome)
        self._stop()

    def _wind_to(self, goal: Record) -> Task:
        while not wind_toward(goal, self._command, self.vehicle.state, self._period):
            yield

    @property
    def _loaded(self) -> Assignment:
        assert self._assignment is not None
        return self._assignment

    @property
    def _outcome(self) -> Outcome:
        return "completed" if self.mission_complete else "aborted"

    def _objection(self, command: str) -> str | None:
        if self.phase not in ACCEPTED_IN[command]:
            return f"Cannot {command} while the vehicle is {self.phase.spoken}."
        if command == "arm" and self._assignment is None:
            return "Cannot arm: the vehicle has no mission."
        return None

    def _require(self, command: str) -> None:
        if objection := self._objection(command):
            raise Refused(objection)

    def _warn(self, event: str) -> None:
        self._warnings.append(f"At t = {self._ticks / self.vehicle.rate_hz:.1f} s, {event}.")

    def _stage(self) -> None:
        self.vehicle.stage(self._loaded.mission, self._loaded.standing)
        self.mission_complete = False
        self._stop()

    def _begin(self, transit: Plan | None) -> None:
        plan, rate_hz = self._loaded.plan, self.vehicle.rate_hz
        self._controller = new_controller(self.airframe, self.profile, rate_hz)
        self._in_flight, self.report, self._warnings = True, None, []
        self.phase = Phase.TRANSIT if transit else Phase.FLYING
        self._task = self._fly(self._guidance.follow(transit or plan), plan)
        # A transit ends with the first tick at or past its end; the next one is t = 0.
        self._ticks = -math.ceil(transit.duration * rate_hz - 0.001) - 1 if transit else 0
        self._mission_time = 0.0

    def _finish(self, outcome: Outcome) -> None:
        if self._in_flight:
            task = self.vehicle.task_results()
            self.report = FlightReport(outcome=outcome, task=task, warnings=self._warnings)
            self._in_flight = False

    def _stop(self) -> None:
        state = self.vehicle.state
        self.phase, self._task = Phase.DISARMED, _IDLE
        self._command["alpha"], self._command["beta"] = state["alpha"], state["beta"]
        self._command["thrust"] = self._controller["support"] = 0
        self._guidance.clear()
