"""Carries out a flight's tasks, and keeps their results."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from morphquad_agent.flight.failsafes import Cause
from morphquad_agent.flight.supervision import Trigger
from morphquad_agent.flight.tasks.perch import perch
from morphquad_agent.flight.tasks.push import push
from morphquad_agent.flight.tasks.touch import FREE_LEARNING_PER_S, Findings, Steps, Touch
from morphquad_agent.flight.tasks.valve import ValveTurn
from morphquad_agent.flight.tick import LoopState
from morphquad_agent.flight.trail import WayPlanner
from morphquad_agent.metrics import TaskResult
from morphquad_agent.protocol.events import Level
from morphquad_missions.compiled import Array
from morphquad_missions.plan import Plan, TaskSpan
from morphquad_missions.reference import Mode
from morphquad_missions.rotations import unit
from morphquad_missions.scene.board import Board
from morphquad_missions.scene.surface import Surface
from morphquad_missions.scene.valve import Valve
from morphquad_missions.steps import AnyStep
from morphquad_missions.steps.contact import ContactStep
from morphquad_missions.steps.perch import Perch
from morphquad_missions.steps.push import Push
from morphquad_missions.steps.turn_valve import TurnValve

_UNFELT = "this vehicle's controller measures no contact, so the typed path was flown unchecked"
_CLEAR_M, _LIFT_OFF_M = 0.03, 0.06


class Tasks:
    """`steps` are the mission's, and `tell` raises an alert that stands in the summary."""

    def __init__(
        self,
        loop: LoopState,
        steps: Sequence[AnyStep],
        planner: WayPlanner,
        tell: Callable[[Level, str, str], None],
    ) -> None:
        self.ended: tuple[TaskResult, ...] = ()
        self.latest_time = math.inf
        """The plan's time that the mission does not pass while a task takes longer than planned."""
        self._loop, self._planner, self._tell = loop, planner, tell
        self._steps = {i: step for i, step in enumerate(steps) if isinstance(step, ContactStep)}
        self._current: tuple[int, Findings] | None = None
        self._pushed_to = math.nan

    def perform(self, span: TaskSpan, plan: Plan) -> Steps[Cause | None]:
        """From the span's start to its end. Gives the cause if the flight must give up instead."""
        loop, step = self._loop, self._steps[span.step]
        if loop.resting or loop.controller.published:
            self._current = span.step, (findings := Findings())
            yield from loop.guidance.play_until(span.end)
            findings.cannot_tell(_UNFELT)
            self._conclude()
            return None

        item, self.latest_time = span.item, span.end
        assert isinstance(item, Surface | Valve)
        axis = -unit(item.axis if isinstance(item, Valve) else item.normal)
        touch = Touch(loop, span, axis, self._planner.scene)
        self._current = span.step, touch.findings
        touch.contact.turned, turning = 0, None
        depth = float((np.array(item.center) - touch.origin) @ axis)
        if isinstance(step, TurnValve) and isinstance(item, Valve):
            turning = ValveTurn(touch, step, item, depth - loop.airframe.fork.reach_m)
            yield from turning.run()
        elif isinstance(step, Push) and isinstance(item, Board):
            yield from push(touch, step, item, depth - loop.airframe.leg_length_m)
        elif isinstance(step, Perch):
            yield from perch(touch, step, depth - loop.airframe.leg_length_m)
        findings = touch.findings
        if findings.result == "failed" and step.on_failure == "give_up":
            self._conclude(told=False)
            if turning:
                yield from turning.leave()
            return Cause(Trigger.TASK_FAILED, f"{findings.message} ({item.id})", findings.code)
        self._conclude()

        end = plan.references([span.end])[0].pose
        if turning and isinstance(step, TurnValve):
            yield from turning.leave(_planned_roll(plan, span))
        else:
            yield from self._lift_off(touch)
            if not self._planner.scene.can_move(touch.reference.pose, end, _CLEAR_M, 0.0):
                words = f"{item.id!r} is now in the way of the rest of the mission"
                return Cause(Trigger.TASK_FAILED, words)
        yield from touch.glide(end[:3], end[3:])
        touch.contact.learning, self.latest_time = 0, math.inf
        loop.guidance.rejoin(span.end)
        return None

    def follow_pushed_board(self) -> None:
        """A board has moved as far as the feet that push it, whatever the plan says."""
        intent, planner = self._loop.guidance.reference.intent, self._planner
        if intent.mode != Mode.PUSH:
            self._pushed_to = math.nan
            return
        depth = float(self._loop.state.position @ intent.axis)
        if math.isnan(self._pushed_to):
            self._pushed_to = depth
        elif depth > self._pushed_to + 0.005:
            shift = (depth - self._pushed_to) * intent.axis
            planner.scene, self._pushed_to = planner.scene.moved(int(intent.target), shift), depth

    def interrupt(self) -> None:
        """The flight has left its mission, and with it any task that was under way."""
        if self._current:
            self._conclude(told=False)

    def closed(self, truth_of: Callable[[int], dict[str, float] | None]) -> list[TaskResult]:
        """One result for each of the mission's tasks, once the flight has ended."""
        self.interrupt()
        ended = {result.step: result for result in self.ended}
        return [
            ended[index].model_copy(update={"truth": truth_of(index)})
            if index in ended
            else self._result(index, result="skipped", message="The flight ended before it.")
            for index in self._steps
        ]

    @staticmethod
    def _lift_off(touch: Touch) -> Steps[None]:
        """Straight off the face, to as far from it as the task began."""
        touch.intent.mode, touch.contact.yielding = Mode.NEAR, 0
        away = min(max(touch.depth, _LIFT_OFF_M), touch.retreat_m)
        start = touch.reference.position.copy()
        leaving = touch.glide(start - away * touch.axis)
        for _ in leaving:
            if (start - touch.state.position) @ touch.axis > _LIFT_OFF_M / 2:
                touch.contact.learning = FREE_LEARNING_PER_S
            if (start - touch.reference.position) @ touch.axis > away - _LIFT_OFF_M / 2:
                return
            yield

    def _conclude(self, told: bool = True) -> None:
        assert self._current is not None
        (index, findings), self._current = self._current, None
        step, words = self._steps[index], findings.message
        result = self._result(
            index,
            result=findings.result,
            message=words and f"{words[0].upper()}{words[1:]}.",
            asked=step.asked | findings.asked,
            measured={name: round(value, 4) for name, value in findings.measured.items()},
            torque_curve=findings.torque_curve,
        )
        self.ended = (*self.ended, result)
        if told and findings.result != "done":
            verb = "failed" if findings.result == "failed" else "is unverified"
            event = f"step {index + 1} on {step.object_id!r} {verb}: {words}"
            self._tell("warning", f"task_{findings.result}", event)

    def _result(self, index: int, **fields: object) -> TaskResult:
        step = self._steps[index]
        known = {"step": index, "kind": step.kind, "object": step.object_id, "asked": step.asked}
        return TaskResult.model_validate(known | fields)


def _planned_roll(plan: Plan, span: TaskSpan) -> float:
    """Radians that the plan turns about the fork over a span, in the direction of its turn."""
    times: Array = np.linspace(span.start, span.end, 200)
    rates = plan.references(times).each.angular_velocity[:, 0]
    return abs(float(np.trapezoid(rates, times)))
