"""What is known of the flight under way: its clock, its summary, the scene and the way down."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from morphquad_agent.clearance.surroundings import Surroundings
from morphquad_agent.flight.manoeuvres import LEAVING_CONTACT_S
from morphquad_agent.flight.preparation import PreparedMission
from morphquad_agent.flight.tasks.runner import Tasks
from morphquad_agent.flight.tick import LoopState
from morphquad_agent.flight.trail import Trail, WayPlanner
from morphquad_agent.metrics import Outcome
from morphquad_agent.protocol.events import Level, Notice
from morphquad_missions.compiled import Array
from morphquad_missions.reference import Mode

_SAMPLE_S = 0.1
# The vehicle is heavier than its file and flies on while it brakes, so the cost gets a margin.
_COST_FACTOR, _LEFT_OVER, _STOPPING_S = 1.15, 0.02, 2.0


class Flight:
    """`flown` are the poses that led here, the first on the floor if `from_floor`.

    `prepared` is None for a flight that was taken over in the air.
    """

    def __init__(
        self,
        loop: LoopState,
        prepared: PreparedMission | None,
        scene: Surroundings,
        flown: Sequence[Array],
        from_floor: bool,
        notify: Callable[[Notice], None],
    ) -> None:
        self.ticks = 0
        """Since the mission's start, and negative before it."""
        self.mission_time = 0.0
        """How far the plan has been played. It stops while the mission is paused."""
        self.in_mission = self.mission_complete = self.aborted = False
        self.warnings: list[str] = []
        self.planner = WayPlanner(flown, from_floor, scene, loop.airframe.envelope)
        steps = prepared.mission.steps if prepared else []
        self.tasks = Tasks(loop, steps, self.planner, self.tell)
        self.jogged: Trail | None = None
        """The path since it was jogged away from a pause."""
        self.reserve = 0.0
        """The share of a full charge that getting down from here needs."""
        self._loop, self._prepared, self._notify = loop, prepared, notify
        self._rate_hz = round(1 / loop.period, 9)
        self._ticks_a_sample = math.ceil(_SAMPLE_S * self._rate_hz)

    @property
    def t(self) -> float:
        return self.ticks / self._rate_hz

    @property
    def outcome(self) -> Outcome:
        return "completed" if self.mission_complete and not self.aborted else "aborted"

    @property
    def scene(self) -> Surroundings:
        """As it now stands."""
        return self.planner.scene

    @property
    def seconds_left(self) -> float:
        """What the battery holds, with the margin. Infinite if the charge is not reported."""
        left = (self._loop.state.battery - _LEFT_OVER) / _COST_FACTOR
        return math.inf if math.isnan(left) else left * self._loop.airframe.battery_hover_s

    def tell(self, level: Level, code: str, event: str) -> None:
        """Raise an alert. Anything above `info` also stands in the flight's summary."""
        self._notify(Notice(level, code, f"{event[0].upper()}{event[1:]}.", self.t))
        if level != "info":
            self.warnings.append(f"At t = {self.t:.1f} s, {event}.")

    def step(self, flying_on: bool, descending: bool) -> None:
        """Call after each tick. `flying_on` is whether the mission is being played."""
        guidance = self._loop.guidance
        if self.in_mission:
            self.mission_time = min(guidance.head.played, self.tasks.latest_time)
        if self.ticks % self._ticks_a_sample == 0:
            self.tasks.follow_pushed_board()
            if guidance.mode is Mode.FREE:
                self.planner.sample(guidance.pose)
                if self.jogged:
                    self.jogged.add(guidance.pose)
            self.reserve = self._reserve(flying_on)
        if not descending:
            self.planner.step()

    def _reserve(self, flying_on: bool) -> float:
        loop, prepared = self._loop, self._prepared
        leaving_s = LEAVING_CONTACT_S if loop.guidance.mode >= Mode.NEAR else 0.0
        needed = (_STOPPING_S + leaving_s + self.planner.seconds) / loop.airframe.battery_hover_s
        # The rest of a mission that lands is a way down too, and may be the quicker.
        if flying_on and self.in_mission and prepared and prepared.ends_on_floor:
            used = np.interp(self.mission_time, prepared.preview.times, prepared.battery_used)
            needed = min(needed, float(prepared.battery_used[-1] - used))
        return _COST_FACTOR * needed + _LEFT_OVER
