"""What each contact step truly did to its object."""

import math
from collections import deque
from collections.abc import Sequence

from morphquad_agent.vehicles.sim.world import World
from morphquad_missions.compiled import Array
from morphquad_missions.reference import Mode, Reference
from morphquad_missions.rotations import unit
from morphquad_missions.scene.board import Board
from morphquad_missions.scene.surface import Surface
from morphquad_missions.scene.valve import Valve
from morphquad_missions.scene.wall import Wall
from morphquad_missions.steps import AnyStep
from morphquad_missions.steps.perch import Perch
from morphquad_missions.steps.push import Push
from morphquad_missions.steps.turn_valve import TurnValve

# A peak is the greatest mean over this long, since a rigid contact's first instant is a spike.
_PEAK_WINDOW_S = 0.1
_PRESS = Mode.PRESS.value


class _Task:
    """One step, and the true object of the id that it names: perhaps none, or of another type."""

    def __init__(self, step: TurnValve | Perch | Push, world: World, rate_hz: float) -> None:
        self.step, self._world = step, world
        kind: type[Valve | Board | Wall]
        if isinstance(step, TurnValve):
            self.name, kind = step.valve, Valve
        elif isinstance(step, Push):
            self.name, kind = step.board, Board
        else:
            self.name, kind = step.wall, Wall
        item = world.objects.get(self.name)
        self._joint = world.joints.get(self.name) if isinstance(item, kind) else None
        self._item: Valve | Surface | None = None
        if kind is Valve and isinstance(item, Valve):
            self._item, self._axis = item, unit(item.axis)
        elif kind is not Valve and isinstance(item, Surface):
            self._item, self._axis = item, -unit(item.normal)
        self.began_at: float | None = None
        self.ended_at: float | None = None
        self.press_sum = self.press_ticks = self._peak = self._load_sum = 0.0
        self._window = max(1, round(_PEAK_WINDOW_S * rate_hz))
        self._loads: deque[float] = deque()

    def coordinate(self) -> float:
        """How far the object has turned or rolled, or the nail gone in, in the whole flight."""
        return 0.0 if self._joint is None else float(self._world.data.qpos[self._joint])

    def feel(self) -> None:
        load = 0.0
        if self._item and self._world.data.ncon:
            force, torque = self._world.wrench_on(self._item)
            load = float((torque if isinstance(self._item, Valve) else force) @ self._axis)
        self._loads.append(load)
        self._load_sum += load
        if len(self._loads) > self._window:
            self._load_sum -= self._loads.popleft()
        self._peak = max(self._peak, abs(self._load_sum) / self._window)

    def moved(self, by: float) -> dict[str, float]:
        """A change of `coordinate`, under its name in the results."""
        if isinstance(self.step, TurnValve):
            return {"valve_angle_deg": math.degrees(by)}
        if isinstance(self.step, Push):
            return {"pushed_m": by}
        return {"nail_depth_m": by} if self.step.nail else {}

    def results(self) -> dict[str, float]:
        end = self.coordinate() if self.ended_at is None else self.ended_at
        results = self.moved(0.0 if self.began_at is None else end - self.began_at)
        if isinstance(self.step, Perch):
            results["press_force_n"] = (
                self.press_sum / max(self.press_ticks, 1) if self._item else 0.0
            )
        results["peak_torque_nm" if isinstance(self.step, TurnValve) else "peak_force_n"] = (
            self._peak
        )
        return results


class TaskTruth:
    """For one flight. An object's motion counts for a step until the next one on it begins."""

    def __init__(
        self, world: World, steps: Sequence[AnyStep], magnet_force: Array, rate_hz: float
    ) -> None:
        self._world, self._magnet_force = world, magnet_force
        self._tasks = {
            index: _Task(step, world, rate_hz)
            for index, step in enumerate(steps)
            if isinstance(step, TurnValve | Perch | Push)
        }
        self._latest: dict[str, _Task] = {}

    def watch(self, reference: Reference) -> None:
        """Call after each tick."""
        intent = reference.intent
        if not self._tasks or not (task := self._tasks.get(int(intent.step))):
            return
        if task.began_at is None:
            task.began_at = task.coordinate()
            if earlier := self._latest.get(task.name):
                earlier.ended_at = earlier.coordinate()
            self._latest[task.name] = task
        task.feel()
        # The press proper is the time at full force, without the ramps.
        if intent.mode == _PRESS and reference.push @ intent.axis > intent.limit - 1e-9:
            reaction = self._world.data.qfrc_constraint[:3] + self._magnet_force
            task.press_sum -= float(reaction @ intent.axis)
            task.press_ticks += 1

    def of_step(self, step: int) -> dict[str, float] | None:
        """None for a step that is not a contact task."""
        return task.results() if (task := self._tasks.get(step)) else None

    def of_flight(self) -> dict[str, float]:
        """Where several steps do the same task, the last one's object is measured."""
        results: dict[str, float] = {}
        tasks = self._tasks.values()
        for task in tasks:
            results |= task.moved(task.coordinate())
        perches = [task for task in tasks if isinstance(task.step, Perch)]
        if ticks := sum(task.press_ticks for task in perches):
            results["press_force_n"] = sum(task.press_sum for task in perches) / ticks
        return results
