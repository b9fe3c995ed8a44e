"""Flies one vehicle through a mission, one tick at a time."""

import math
from dataclasses import dataclass

import numpy as np

from morphquad_agent.airframe import Airframe
from morphquad_agent.clearance.surroundings import Surroundings
from morphquad_agent.control.controller import control, new_controller
from morphquad_agent.control.profiles import find_profile
from morphquad_agent.flight.phases import ACCEPTED_IN, Phase, Refused
from morphquad_agent.flight.playhead import PLAYHEAD, play
from morphquad_agent.flight.row import write_row
from morphquad_agent.flight.transit import transit_to_start
from morphquad_agent.flight.way_down import Search, search_way_down
from morphquad_agent.metrics import FlightReport, Outcome
from morphquad_agent.signals import COMMAND, STATE, TRUTH
from morphquad_agent.trace import COLUMNS
from morphquad_agent.vehicles.base import Vehicle
from morphquad_missions.compiled import as_floats, new_record
from morphquad_missions.mission import Mission
from morphquad_missions.plan import Plan
from morphquad_missions.planner import plan_mission
from morphquad_missions.reference import REFERENCE, Mode
from morphquad_missions.route import Route

_UNWIND_RAD_S = 4.0
_WOUND_WITHIN_RAD = 0.02


@dataclass(frozen=True)
class Assignment:
    mission: Mission
    plan: Plan
    surroundings: Surroundings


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
        self._reference = new_record(REFERENCE)
        self._controller = new_controller(airframe, self.profile, vehicle.rate_hz)
        self._head = new_record(PLAYHEAD)
        self._plan: Plan | None = None
        self._plan_end = 0.0
        self._ticks = 0
        self._in_flight = False
        self._way_down: Search | None = None
        self._warnings: list[str] = []

    def prepare(self, mission: Mission) -> Assignment:
        plan = plan_mission(mission, self.airframe.envelope)
        return Assignment(mission, plan, Surroundings(self.airframe.solids(), mission.scene))

    def allowed(self) -> tuple[str, ...]:
        return tuple(name for name in ACCEPTED_IN if self._objection(name) is None)

    def load(self, assignment: Assignment) -> None:
        self._require("load")
        self._assignment = assignment
        self._stage()

    def arm(self) -> None:
        self._require("arm")
        self._stage()
        self.phase = Phase.ARMING

    def start(self) -> None:
        self._require("start")
        transit = transit_to_start(self.vehicle.state, self._loaded.plan, self.airframe.envelope)
        if transit is None:
            self._begin(Phase.FLYING, self._loaded.plan)
        else:
            self._begin(Phase.TRANSIT, transit)

    def start_hovering(self, settle: Plan) -> None:
        """Start a vehicle that a simulation has put in the air, flying `settle` first."""
        self._begin(Phase.TRANSIT, settle)
        self._controller["support"] = 1

    def finish_hovering(self) -> None:
        """End a simulation whose vehicle is still in the air."""
        self._finish(self._outcome)

    def hold(self) -> None:
        self._require("hold")
        self._head["running"], self._way_down = False, None
        self.phase = Phase.HOLDING

    def land(self) -> None:
        self._require("land")
        self._head["running"] = False
        self._way_down = self._stop_and_search()
        self.phase = Phase.LANDING

    def disarm(self) -> None:
        self._require("disarm")
        self.phase = Phase.UNWINDING

    def kill(self) -> None:
        if self._in_flight:
            aloft = self._reference["intent"]["mode"] != Mode.GROUND
            self._warnings.append(f"The motors were killed at t = {self._time:.1f} s.")
            self._finish("crashed" if aloft else self._outcome)
        self._stop()

    def tick(self) -> None:
        vehicle = self.vehicle
        self.recording = self._in_flight
        t = self._time if self._in_flight else math.nan
        if self._plan is not None:
            played = play(self._head, self._plan.segments, self._period, self._reference)
            control(self._controller, vehicle.state, self._reference, self._command)
        write_row(self.row, t, vehicle.state, self._reference, self._command, vehicle.truth)
        vehicle.advance(self._command, t)
        self._ticks += 1

        if vehicle.crash is not None and self.phase is not Phase.DISARMED:
            self._warnings.append(f"Crashed at t = {t:.1f} s: {vehicle.crash}.")
            self._finish("crashed")
            self._stop()
        elif self._plan is None:
            self._wind_gimbals()
        elif self._way_down is not None:
            self._continue_search(self._way_down)
        elif played >= self._plan_end and self.phase is not Phase.HOLDING:
            self._leave_plan(self._plan)

    @property
    def _time(self) -> float:
        return self._ticks / self.vehicle.rate_hz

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

    def _stage(self) -> None:
        self.vehicle.stage(self._loaded.mission, self._loaded.plan)
        self.mission_complete = False
        self._stop()

    def _begin(self, phase: Phase, plan: Plan) -> None:
        self._controller = new_controller(self.airframe, self.profile, self.vehicle.rate_hz)
        self._in_flight, self.report, self._warnings = True, None, []
        self._follow(phase, plan)
        # A transit ends with the first tick at or past its end; the next one is t = 0.
        lead = math.ceil(self._plan_end * self.vehicle.rate_hz) + 1
        self._ticks = -lead if phase is Phase.TRANSIT else 0

    def _follow(self, phase: Phase, plan: Plan) -> None:
        self.phase, self._plan = phase, plan
        # The margin absorbs rounding in the sum of periods.
        self._plan_end = plan.duration - self._period / 1000
        self._head = new_record(PLAYHEAD, throttle=1, running=1)
        self._way_down = None

    def _stop_and_search(self) -> Search:
        if not self.mission_complete:
            self._warnings.append(f"Told to land at t = {self._time:.1f} s, before the end.")
        yield
        while self._head["throttle"] > 0:
            yield
        pose, envelope = as_floats(self._reference)[:7].copy(), self.airframe.envelope
        if self._reference["intent"]["mode"] == Mode.GROUND:
            route = Route(envelope, pose[:3], pose[3:])
            route.stay(self._period, Mode.GROUND)
            return Plan(route.segments(), starts_on_floor=True)
        return (yield from search_way_down(pose, self._loaded.surroundings, envelope))

    def _continue_search(self, search: Search) -> None:
        try:
            next(search)
        except StopIteration as result:
            if result.value is not None:
                self._follow(Phase.LANDING, result.value)
            else:
                self._warnings.append(f"No clear way down was found at t = {self._time:.1f} s.")
                self.hold()

    def _leave_plan(self, plan: Plan) -> None:
        if self.phase is Phase.TRANSIT:
            self._follow(Phase.FLYING, self._loaded.plan)
            return
        self.mission_complete |= self.phase is Phase.FLYING
        if not plan.ends_on_floor:
            self._head["running"] = self._head["throttle"] = 0
            self.phase = Phase.HOLDING
        elif self._controller["support"] == 0:
            self._plan, self.phase = None, Phase.UNWINDING
            self._reference["intent"]["step"] = -1

    def _wind_gimbals(self) -> None:
        if self.phase not in (Phase.ARMING, Phase.UNWINDING):
            return
        angles, state = as_floats(self._command)[:8], self.vehicle.state
        step = _UNWIND_RAD_S * self._period
        angles -= np.clip(angles, -step, step)
        if max(np.abs(state["alpha"]).max(), np.abs(state["beta"]).max()) > _WOUND_WITHIN_RAD:
            return
        if self.phase is Phase.ARMING:
            self.phase = Phase.ARMED
        else:
            self._finish(self._outcome)
            self._stop()

    def _finish(self, outcome: Outcome) -> None:
        if self._in_flight:
            task = self.vehicle.task_results()
            self.report = FlightReport(outcome=outcome, task=task, warnings=self._warnings)
            self._in_flight = False

    def _stop(self) -> None:
        state = self.vehicle.state
        self.phase, self._plan = Phase.DISARMED, None
        self._command["alpha"], self._command["beta"] = state["alpha"], state["beta"]
        self._command["thrust"] = 0
        as_floats(self._reference)[:] = np.nan
        self._reference["intent"] = (-1, Mode.GROUND)


def warm_up(airframe: Airframe) -> None:
    """Compile the flight code, so that no tick waits for the compiler."""
    mission = Mission.model_validate(
        {"format": 1, "steps": [{"rotate": {"axis": [0, 0, 1], "angle": 1}}]}
    )
    plan = plan_mission(mission, airframe.envelope)
    state = new_record(STATE, quaternion=(1, 0, 0, 0))
    reference, command = new_record(REFERENCE), new_record(COMMAND)
    pose = plan.sample_many([0.0])[0, :7].copy()
    list(search_way_down(pose, Surroundings(airframe.solids(), ()), airframe.envelope))
    play(new_record(PLAYHEAD), plan.segments, 0.01, reference)
    control(new_controller(airframe, find_profile("default"), 400), state, reference, command)
    write_row(np.zeros(len(COLUMNS)), 0.0, state, reference, command, new_record(TRUTH))
