"""Runs the tick, notices what goes wrong, and does what the supervision table says about it.

What a state does over time is a generator, its task, which is stepped once after each tick.
Entering another state replaces the task.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from morphquad_agent.airframe import Airframe
from morphquad_agent.clearance.surroundings import Surroundings
from morphquad_agent.control.profiles import find_profile
from morphquad_agent.estimation.hand_pose import HandDetection
from morphquad_agent.flight import manoeuvres
from morphquad_agent.flight.failsafes import Cause, tripped
from morphquad_agent.flight.flight import Flight
from morphquad_agent.flight.guidance import Bookmark
from morphquad_agent.flight.manoeuvres import Task
from morphquad_agent.flight.preparation import PreparedMission
from morphquad_agent.flight.settings import Settings
from morphquad_agent.flight.supervision import ENDURANCE, STATES, TABLE, Action, Trigger
from morphquad_agent.flight.supervision import FlightState as S
from morphquad_agent.flight.tick import LoopState
from morphquad_agent.flight.trail import Trail
from morphquad_agent.flight.vehicle import Vehicle
from morphquad_agent.metrics import FlightReport, Outcome, TaskResult
from morphquad_agent.protocol.commands import Phase, Refused
from morphquad_agent.protocol.events import Level, Notice
from morphquad_agent.signals import ActuatorCommand
from morphquad_missions.compiled import Array
from morphquad_missions.plan import Plan
from morphquad_missions.reference import Mode

_LINK_LOST = {
    "finish": Trigger.LINK_LOST_FINISH,
    "hold": Trigger.LINK_LOST_HOLD,
    "land": Trigger.LINK_LOST_LAND,
}
_DESCENDING = (S.LANDING, S.BLIND_LANDING, S.TOUCHDOWN, S.UNWINDING)


class _Interrupted(NamedTuple):
    """A paused flight that was jogged away, as it must be taken up again."""

    bookmark: Bookmark
    task: Task
    in_mission: bool


class Supervisor:
    """What happens by itself. `Autopilot` adds the commands."""

    def __init__(self, vehicle: Vehicle, airframe: Airframe, profile: str) -> None:
        self.vehicle = vehicle
        self.airframe = airframe
        self.profile = find_profile(profile)
        self.settings = Settings(airframe, vehicle.usual_limits)
        self.notices = vehicle.notices
        self.link_up = True
        """Set by whatever runs the ground link."""
        self.recording = False
        """Whether `row` belongs to a flight."""
        self.mission_complete = False
        self.report: FlightReport | None = None
        self.known_scene = Surroundings(airframe.solids(), ())
        """What a vehicle that is taken over in the air must keep clear of."""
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
        self._interrupted: _Interrupted | None = None
        self._failed: Cause | None = None
        self._watched_ticks: int | None = None
        self._link_down_s = 0.0
        self._link_warned = self._has_camera = False
        self._enter(S.DISARMED)
        if not vehicle.simulated:
            self._end()

    @property
    def phase(self) -> Phase:
        """The present state, as operators and scripts see it."""
        return STATES[self.state].phase

    @property
    def mission_time(self) -> float | None:
        """How far the plan has been played, during a flight."""
        return float(self._flight.mission_time) if self._flight else None

    @property
    def tasks(self) -> Sequence[TaskResult]:
        """Those that have ended in this flight, or in the last. It is replaced when one ends."""
        if self._flight:
            return self._flight.tasks.ended
        return self.report.tasks if self.report else ()

    @property
    def battery_reserve(self) -> float:
        """The share of a full charge that getting down needs. It is 0 outside a flight."""
        return self._flight.reserve if self._flight else 0.0

    def see_hand(self, detection: HandDetection) -> None:
        """Ignored outside a `track` step whose source is `hand`."""
        self._has_camera = True
        self._loop.guidance.follow_hand(detection, self.vehicle.state)

    def report_lateness(self, seconds: float) -> None:
        """How late this tick began. A simulated vehicle waits for its controller, unharmed."""
        if not self.vehicle.simulated and seconds > self.settings.failsafes.overrun_s:
            self.respond(Cause(Trigger.OVERRUN, "the control loop fell behind"))

    def tick(self) -> None:
        """Run one period of 1 / `vehicle.rate_hz` seconds: control, fill `row`, and supervise."""
        vehicle, loop, flight = self.vehicle, self._loop, self._flight
        t = flight.t if flight else math.nan
        watched = self._watched_ticks
        self.recording = flight is not None or watched is not None
        failsafes = loop.tick(t if watched is None else watched * loop.period)
        if not vehicle.simulated:
            vehicle.blank_absent(loop.row)
            vehicle.support = float(loop.controller.support)
            loop.gimbals_stuck = vehicle.gimbal_fault is not None
        vehicle.advance(loop.command, loop.guidance.reference, t)
        # A real camera takes the place of a simulated hand.
        if vehicle.detection is not None and not self._has_camera:
            loop.guidance.follow_hand(vehicle.detection, vehicle.state)
        while vehicle.incidents:
            code, words = vehicle.incidents.pop(0)
            if flight:
                flight.tell("warning", code, words)
        if flight:
            flight.step(self.state is S.FLYING, self.state in _DESCENDING)
        self._ticks_left -= 1
        for cause in self._causes(failsafes):
            self.respond(cause)
        next(self._task, None)
        if flight:
            flight.ticks += 1
        if watched is not None and self._watched_ticks is not None:
            self._watched_ticks += 1

    def respond(self, cause: Cause) -> None:
        """Do what the table says about a failsafe or a command, in the present state."""
        match TABLE[cause.trigger][self.state]:
            case Action.WARN:
                self._warn_of_link(cause)
            case Action.PAUSE:
                self._pause(cause)
            case Action.RESUME:
                self._resume()
            case Action.JOG_OFF_PATH:
                self._leave_path()
            case Action.RETURN:
                self._enter(S.RETURNING, self._return())
            case Action.HOLD:
                self._leave_mission(S.HOLDING, manoeuvres.stop(self._loop, self._under_way.scene))
            case Action.LAND:
                self._land_as_told(cause)
            case Action.GIVE_UP:
                self._give_up(cause, S.LANDING, self._land(cause.trigger is Trigger.TRACKING))
            case Action.LAND_BLIND:
                self._give_up(cause, S.BLIND_LANDING, self._land_blind())
            case Action.SINK:
                self._give_up(cause, S.BLIND_LANDING, self._sink())
            case Action.DISARM:
                self._disarm(cause)
            case Action.CUT:
                self._cut(cause)
            case Action.GIVE_WAY:
                self._tell("critical", cause.code, cause.words)
                self._end("aborted")
            case Action.WATCH:
                self._watch()
            case Action.TAKE_OVER | Action.TAKE_OVER_AND_LAND as action:
                self._take_over(cause, then_land=action is Action.TAKE_OVER_AND_LAND)

    def _causes(self, failsafes: int) -> Iterator[Cause]:
        """Everything that is wrong on this tick, the most urgent first."""
        vehicle, flight, limits = self.vehicle, self._flight, self.settings.failsafes
        # A simulated vehicle that stands inside something crashes once its flight has begun.
        if vehicle.crash is not None and (flight or not vehicle.simulated):
            yield Cause(Trigger.CRASHED, vehicle.crash)
        if vehicle.taken_over is not None:
            yield Cause(Trigger.TAKEN_OVER, vehicle.taken_over)
        elif vehicle.watched:
            yield Cause(Trigger.ARMED_BY_OTHERS)
        if vehicle.abandoned:
            yield Cause(Trigger.ABANDONED, "the vehicle was hovering with nobody in control")
        if fault := vehicle.fault:
            kind = Trigger.LAND_SWITCH if fault.ordered else Trigger.VEHICLE_FAULT
            yield Cause(Trigger.VIO_LOST if fault.blind else kind, fault.reason, fault.code)
        if failsafes:
            yield from tripped(failsafes, self._loop.watch)
        if self._failed:
            yield self._failed
        if flight and vehicle.state.battery < flight.reserve:
            words = f"the battery was low: the way down needs {flight.reserve:.0%} of it"
            yield Cause(Trigger.BATTERY, words)
        if self.link_up or flight is None:
            self._link_down_s, self._link_warned = 0.0, False
        else:
            self._link_down_s += self._loop.period
            if self._link_down_s >= limits.link_lost_s:
                yield Cause(
                    _LINK_LOST[limits.on_link_loss], "the ground link was lost", "link_lost"
                )
        stranded = flight if self.state is S.STRANDED else None
        if stranded and stranded.seconds_left < manoeuvres.sinking_s(self._loop):
            yield Cause(Trigger.LAST_RESERVE, "the battery was nearly empty, with no way down")
        if self._ticks_left < 0:
            words = f"it had been {self.state.replace('_', ' ')} for {self._deadline_s:g} s"
            yield Cause(Trigger.DEADLINE, words)

    def _enter(self, state: S, task: Task | None = None) -> None:
        """Without a task, the present one goes on."""
        self.state = state
        if task is not None or state is S.DISARMED:
            self._task = task or iter(())
        deadline_s = STATES[state].deadline_s
        self._deadline_s = self.airframe.battery_hover_s if deadline_s == ENDURANCE else deadline_s
        self._ticks_left = (self._deadline_s or math.inf) / self._loop.period

    @property
    def _under_way(self) -> Flight:
        assert self._flight is not None
        return self._flight

    def _tell(self, level: Level, code: str, event: str) -> None:
        if self._flight:
            self._flight.tell(level, code, event)
        else:
            self.notices.append(Notice(level, code, f"{event[0].upper()}{event[1:]}.", None))

    # On the floor.

    def _arm(self, parked: ActuatorCommand) -> Task:
        yield from manoeuvres.wind_to(self._loop, parked)
        try:
            yield from self.vehicle.engage()
            self._enter(S.ARMED)
        except Refused as refusal:
            self.notices.append(Notice("warning", "arming_failed", str(refusal), None))
            self._enter(S.DISARMING)
            yield from self._stand_down()

    def _disarm(self, cause: Cause) -> None:
        if cause.words:
            self._tell("warning", "disarmed", f"disarmed: {cause.words}")
        self._enter(S.DISARMING, self._stand_down())

    def _stand_down(self) -> Task:
        yield from self.vehicle.release()
        yield from manoeuvres.wind_to(self._loop, ActuatorCommand())
        self._end()

    def _cut(self, cause: Cause) -> None:
        self.vehicle.cut()
        crashed = cause.trigger is Trigger.CRASHED
        if self._flight:
            words = f"crashed: {cause.words}" if crashed else f"the motors were cut: {cause.words}"
            killed = cause.trigger is Trigger.KILL
            code, words = ("killed", "the motors were killed") if killed else (cause.code, words)
            self._flight.tell("critical", code, words)
        elif cause.words:
            self._tell("warning", "disarmed", f"disarmed: {cause.words}")
        self._end("crashed" if crashed or self._loop.guidance.mode is not Mode.GROUND else None)

    def _end(self, outcome: Outcome | None = None) -> None:
        """Stop the rotors, and close the flight if there is one."""
        if flight := self._flight:
            self.report = FlightReport(
                outcome=outcome or flight.outcome,
                task=self.vehicle.task_results(),
                tasks=flight.tasks.closed(self.vehicle.task_truth),
                warnings=flight.warnings,
            )
        elif self._watched_ticks is not None:
            self.report = FlightReport(outcome=None, warnings=["Someone else flew this flight."])
        self._flight = self._watched_ticks = self._interrupted = self._failed = None
        self._enter(S.DISARMED)
        # A real vehicle's gimbals are left alone until it is armed.
        self._loop.stop(hold_gimbals=self.vehicle.simulated)

    # Someone else's flight.

    def _watch(self) -> None:
        if self.state is S.DISARMED:
            words = "the vehicle is armed, and not by this agent, which only records it"
            self._tell("warning", "watching", words)
            self.report, self.mission_complete, self._watched_ticks = None, False, 0
        else:
            self.vehicle.give_up_control()
            self._flight = None
            self._loop.stop(hold_gimbals=False)
        self._enter(S.WATCHING, self._watching())

    def _watching(self) -> Task:
        yield
        while self.vehicle.watched:
            yield
        self._end()

    def _take_over(self, cause: Cause, then_land: bool) -> None:
        pose = self.vehicle.state.pose
        flight = self._begin_flight(None, self.known_scene, [pose], from_floor=False)
        flight.ticks, flight.aborted = (self._watched_ticks or 0) + 1, True
        self._loop.guidance.follow(manoeuvres.hover_plan(self._loop, pose))
        self._loop.controller.support = 1
        self._enter(S.TAKING_OVER, self._taking_over(cause.words or "told to land", then_land))

    def _taking_over(self, why: str, then_land: bool) -> Task:
        # The vehicle must have the hover's reference before it is told to send one.
        yield
        yield from self.vehicle.take_over()
        self._tell("critical", "took_over", f"the agent took over in the air: {why}")
        self._enter(S.LANDING if then_land else S.HOLDING)
        if then_land:
            yield from self._land()

    # The mission.

    def _begin_flight(
        self,
        prepared: PreparedMission | None,
        scene: Surroundings,
        flown: Sequence[Array],
        from_floor: bool,
    ) -> Flight:
        self._loop.begin_flight(scene)
        self._loop.apply(self.settings, self.vehicle.tilts_to_move)
        self._flight = Flight(self._loop, prepared, scene, flown, from_floor, self.notices.append)
        self.report = None
        return self._flight

    def _fly(self, transit: Plan | None, plan: Plan) -> None:
        flight, loop = self._under_way, self._loop
        flight.in_mission = transit is None
        # A transit ends with the first tick at or past its end; the next one is t = 0.
        flight.ticks = -math.ceil(transit.duration / loop.period - 0.001) - 1 if transit else 0
        opening = loop.guidance.follow(transit or plan)
        self._enter(S.TRANSIT if transit else S.FLYING, self._flying(opening, plan))

    def _flying(self, opening: Task, plan: Plan) -> Task:
        """`opening` plays the transit or, if there is none, the plan itself."""
        flight, guidance = self._under_way, self._loop.guidance
        if not flight.in_mission:
            yield from opening
            while self.state is S.PAUSED:
                yield
            flight.in_mission = True
            self._enter(S.FLYING)
            opening = guidance.follow(plan)
        for span in plan.tasks:
            yield from guidance.play_until(span.start)
            if cause := (yield from flight.tasks.perform(span, plan)):
                self._failed = cause
                while True:
                    yield
        yield from opening
        self.mission_complete = flight.mission_complete = True
        if plan.ends_on_floor:
            yield from self._touch_down()
        else:
            self._enter(S.HOLDING)
            guidance.leave_step()

    def _pause(self, cause: Cause) -> None:
        if cause.words:
            self._warn_of_link(cause)
        braking = self._loop.guidance.brake()
        if self._interrupted:
            self._enter(S.JOGGED, braking)
        else:
            self._enter(S.PAUSED)

    def _resume(self) -> None:
        self._loop.guidance.resume()
        self._enter(S.FLYING if self._under_way.in_mission else S.TRANSIT)

    def _leave_path(self) -> None:
        flight, guidance = self._under_way, self._loop.guidance
        self._interrupted = _Interrupted(guidance.bookmark(), self._task, flight.in_mission)
        flight.in_mission, flight.jogged = False, Trail([guidance.pose], flight.scene)
        self._enter(S.JOGGED, iter(()))

    def _return(self) -> Task:
        flight, interrupted = self._under_way, self._interrupted
        assert interrupted and flight.jogged
        yield from manoeuvres.fly_back(self._loop, flight.jogged, flight.scene)
        self._loop.guidance.return_to(interrupted.bookmark)
        flight.in_mission, flight.jogged, self._interrupted = interrupted.in_mission, None, None
        self._task = interrupted.task
        self._resume()

    def _warn_of_link(self, cause: Cause) -> None:
        if not self._link_warned:
            self._link_warned = True
            finishing = cause.trigger is Trigger.LINK_LOST_FINISH and self.state is not S.STRANDED
            doing = "finishing the mission" if finishing else "holding"
            self._tell("warning", cause.code, f"{cause.words}; {doing}")

    def _leave_mission(self, state: S, task: Task) -> None:
        flight = self._under_way
        flight.in_mission, flight.jogged, self._interrupted, self._failed = False, None, None, None
        flight.tasks.interrupt()
        self._loop.guidance.leave_step()
        self._enter(state, task)

    # Coming down.

    def _land_as_told(self, cause: Cause) -> None:
        flight = self._under_way
        if cause.trigger is Trigger.ABORT:
            flight.tell("warning", "aborted", "told to abort")
            flight.aborted = True
        elif not flight.mission_complete:
            flight.tell("warning", "landed_early", "told to land before the mission's end")
        self._leave_mission(S.LANDING, self._land())

    def _give_up(self, cause: Cause, state: S, task: Task) -> None:
        flight = self._under_way
        if cause.trigger is Trigger.LINK_LOST_FINISH and flight.mission_complete:
            self._warn_of_link(cause)
        else:
            flight.tell("critical", cause.code, f"gave up: {cause.words}")
            flight.aborted = True
        self._leave_mission(state, task)

    def _land(self, astray: bool = False) -> Task:
        flight, loop = self._under_way, self._loop
        yield from manoeuvres.stop(loop, flight.scene, astray)
        if loop.guidance.mode is not Mode.GROUND:
            way = yield from manoeuvres.find_way(loop, flight.planner, flight.seconds_left)
            if way is None:
                words = "no clear way down was found; jog to open space, and it will land there"
                flight.tell("critical", "no_way_down", words)
                self._enter(S.STRANDED)
                way = yield from manoeuvres.wait_for_way(loop, flight.planner)
                self._enter(S.LANDING)
            if way.perch is not None:
                words = "no floor is in reach, so it sets down on an object"
                flight.tell("warning", "landing_on_object", words)
            yield from manoeuvres.take_way(loop, way, self.vehicle.floor_known)
        yield from self._touch_down()

    def _land_blind(self) -> Task:
        flight, loop = self._under_way, self._loop
        yield from manoeuvres.stop(loop, flight.scene, blind=True)
        if loop.guidance.mode is not Mode.GROUND:
            yield from manoeuvres.land_blind(loop, flight.planner)
        yield from self._touch_down()

    def _sink(self) -> Task:
        yield from self._loop.guidance.brake()
        yield from manoeuvres.sink_in_place(self._loop)
        yield from self._touch_down()

    def _touch_down(self) -> Task:
        self._enter(S.TOUCHDOWN)
        while self._loop.controller.support > 0:
            yield
        self._loop.guidance.rest()
        self._enter(S.UNWINDING)
        yield from self._stand_down()
