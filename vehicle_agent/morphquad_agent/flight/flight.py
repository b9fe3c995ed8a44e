"""One flight, from its start until the vehicle is down.

What happens next is written as a generator, the task, which is stepped once after each tick. A
command or a failsafe replaces the task.
"""

import math
from collections.abc import Callable

from morphquad_agent.clearance.surroundings import Surroundings
from morphquad_agent.flight.failsafes import Failsafe, describe_failsafe
from morphquad_agent.flight.loop_state import LoopState
from morphquad_agent.flight.manoeuvres import Task, come_down, wind_to
from morphquad_agent.flight.preparation import PreparedMission
from morphquad_agent.flight.retreat import retreat_from
from morphquad_agent.metrics import Outcome
from morphquad_agent.protocol.commands import ALOFT, Phase
from morphquad_agent.protocol.events import Level, Notice
from morphquad_agent.signals import ActuatorCommand
from morphquad_missions.plan import Plan
from morphquad_missions.reference import Mode


class Flight:
    def __init__(
        self,
        loop: LoopState,
        prepared: PreparedMission,
        transit: Plan | None,
        notify: Callable[[Notice], None],
        release: Callable[[], Task],
    ) -> None:
        self.phase = Phase.TRANSIT if transit else Phase.FLYING
        """DISARMED once the flight is over."""
        self.mission_complete = False
        self.still = False
        """Holding, and no longer braking."""
        self.warnings: list[str] = []
        self.mission_time = 0.0
        """How far the plan has been played. It stops while the mission is paused."""
        self._loop = loop
        self._prepared = prepared
        self._notify = notify
        self._release = release
        self._aborted = False
        self._cause = Failsafe.NONE
        self._stranded = False
        self._in_mission = transit is None
        self._task = self._fly(loop.guidance.follow(transit or prepared.plan))
        # A transit ends with the first tick at or past its end; the next one is t = 0.
        self._ticks = -math.ceil(transit.duration / loop.period - 0.001) - 1 if transit else 0
        self._rate_hz = round(1 / loop.period, 9)

    @property
    def t(self) -> float:
        return self._ticks / self._rate_hz

    @property
    def outcome(self) -> Outcome:
        return "completed" if self.mission_complete and not self._aborted else "aborted"

    @property
    def surroundings(self) -> Surroundings:
        return self._prepared.surroundings.at(self.mission_time)

    def tell(self, level: Level, code: str, event: str) -> None:
        """Anything above `info` also stands in the flight's summary."""
        self._notify(Notice(level, code, f"{event[0].upper()}{event[1:]}.", self.t))
        if level != "info":
            self.warnings.append(f"At t = {self.t:.1f} s, {event}.")

    def step(self, failsafe: int) -> None:
        if self._in_mission:
            self.mission_time = self._loop.guidance.head.played
        if failsafe:
            self.give_up(Failsafe(failsafe))
        next(self._task, None)
        self._ticks += 1

    def pause(self) -> None:
        self._loop.guidance.brake()
        self.phase = Phase.PAUSED

    def resume(self) -> None:
        self._loop.guidance.resume()
        self.phase = Phase.FLYING if self._in_mission else Phase.TRANSIT

    def hold(self) -> None:
        self._switch(Phase.HOLDING, self._hold())

    def land(self) -> None:
        if not self.mission_complete:
            self.tell("warning", "landed_early", "told to land before the mission's end")
        self._begin_landing(Failsafe.NONE)

    def abort(self) -> None:
        self.tell("warning", "aborted", "told to abort")
        self._aborted = True
        self._begin_landing(Failsafe.NONE)

    def give_up(self, failsafe: Failsafe, code: str = "", words: str = "") -> None:
        """A landing is not restarted, except that losing VIO changes how it must be flown."""
        aloft = self.phase in ALOFT and not self._stranded
        goes_blind = failsafe is Failsafe.VIO_LOST and self._cause is not failsafe
        if aloft or (goes_blind and self.phase in (*ALOFT, Phase.LANDING)):
            loop = self._loop
            words = words or describe_failsafe(failsafe, loop.watch, loop.guidance.reference)
            self.tell("critical", code or failsafe.name.lower(), f"gave up: {words}")
            self._aborted = True
            self._begin_landing(failsafe)

    def _begin_landing(self, cause: Failsafe) -> None:
        self._cause, self._stranded = cause, False
        self._switch(Phase.LANDING, self._land())

    def _switch(self, phase: Phase, task: Task) -> None:
        self.phase, self._task, self._in_mission, self.still = phase, task, False, False

    def _fly(self, opening: Task) -> Task:
        """`opening` plays the transit or, if there is none, the plan itself."""
        plan = self._prepared.plan
        yield from opening
        if not self._in_mission:
            while self.phase is Phase.PAUSED:
                yield
            self.phase, self._in_mission = Phase.FLYING, True
            yield from self._loop.guidance.follow(plan)
        self.mission_complete = True
        if plan.ends_on_floor:
            yield from self._shut_down()
        else:
            self.phase, self.still = Phase.HOLDING, True

    def _hold(self) -> Task:
        loop, guidance = self._loop, self._loop.guidance
        if guidance.mode >= Mode.NEAR:
            yield from guidance.follow(
                retreat_from(loop.state, guidance.reference, loop.airframe.envelope)
            )
        else:
            yield from guidance.brake()
        self.still = True

    def _land(self) -> Task:
        if (yield from come_down(self._loop, self.surroundings, self._cause)):
            yield from self._shut_down()
        else:
            self.tell("critical", "no_way_down", "no clear way down was found; jog to open space")
            self.phase, self.still, self._stranded = Phase.HOLDING, True, True

    def _shut_down(self) -> Task:
        while self._loop.controller.support > 0:
            yield
        self._loop.guidance.rest()
        self.phase = Phase.UNWINDING
        yield from self._release()
        yield from wind_to(self._loop, ActuatorCommand())
        self.phase = Phase.DISARMED
