"""Lengthens the steps that are too fast for the thrust or the servos."""

import math
from collections.abc import Iterator
from typing import Any

from pydantic import ValidationError

from morphquad_agent.airframe import Airframe
from morphquad_agent.checks.check import mission_demands
from morphquad_agent.checks.demands import MissionDemands
from morphquad_agent.checks.servo_rate import check_servo_rate
from morphquad_agent.checks.thrust import check_thrust
from morphquad_missions.errors import FieldPath, MissionError
from morphquad_missions.mission import Mission
from morphquad_missions.steps.setpoints import Setpoints

Edit = tuple[FieldPath, Any]

_GROWTH = 1.2
_MAX_ROUNDS = 30
# How each field of a setpoint changes when time is stretched.
_POWERS = {
    "t": 1,
    "velocity": -1,
    "angular_velocity": -1,
    "acceleration": -2,
    "angular_acceleration": -2,
}


def stretch_durations(mission: Mission, airframe: Airframe) -> list[Edit]:
    """The fields to change, and their new values. A step that time cannot help is left alone."""
    factors = _grow(mission, airframe, {})
    # A hasty step's servos are still catching up in the next, which may need no more time itself.
    for parity in (0, 1):
        suspects = {index for index in factors if index % 2 == parity and index - 1 in factors}
        if suspects:
            factors = _grow(mission, airframe, {k: factors[k] for k in factors.keys() - suspects})
    return list(_edits(mission, dict(sorted(factors.items()))))


def _grow(mission: Mission, airframe: Airframe, factors: dict[int, float]) -> dict[int, float]:
    demands = mission_demands(_edited(mission, _edits(mission, factors)), airframe)
    for _ in range(_MAX_ROUNDS):
        hasty = {index for index in _too_fast(demands) if any(_edits(mission, {index: 2.0}))}
        if not hasty:
            break
        trial = factors | {index: factors.get(index, 1.0) * _GROWTH for index in hasty}
        try:
            demands = mission_demands(_edited(mission, _edits(mission, trial)), airframe)
        except (MissionError, ValidationError):  # It would last too long.
            break
        factors = trial
    return {index: factors[index] for index in factors.keys() - _too_fast(demands)}


def _too_fast(demands: MissionDemands) -> set[int]:
    return {f.step for limit in (check_thrust, check_servo_rate) for f in limit(demands)}


def _edits(mission: Mission, factors: dict[int, float]) -> Iterator[Edit]:
    for index, factor in factors.items():
        step = mission.steps[index]
        place = ("steps", index, step.kind)
        if isinstance(step, Setpoints):
            factor = math.ceil(factor * 10) / 10
            for number, point in enumerate(step.root):
                for name, power in _POWERS.items():
                    if value := getattr(point, name):
                        yield (*place, number, name), _scaled(value, factor**power)
        # The duration of a hold or a press is what the operator asked for, not a speed.
        elif step.kind not in ("hold", "perch", "track") and step.duration:
            yield (*place, "duration"), math.ceil(step.duration * factor * 10) / 10


def _scaled(value: float | tuple[float, ...], factor: float) -> float | list[float]:
    if isinstance(value, tuple):
        return [round(part * factor, 6) for part in value]
    return round(value * factor, 6)


def _edited(mission: Mission, edits: Iterator[Edit]) -> Mission:
    data: Any = mission.model_dump(mode="json")
    for (*parents, name), value in edits:
        holder = data
        for key in parents:
            holder = holder[key]
        holder[name] = value
    return Mission.model_validate(data)
