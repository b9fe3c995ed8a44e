"""What is flown: each trial is one mission, profile and seed, and the parts of it that count."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from morphquad_agent.experiments.directions import even_directions, published_poles, random_axes
from morphquad_missions.compiled import Array
from morphquad_missions.disturbances import Wind
from morphquad_missions.examples import example_text
from morphquad_missions.mission import Mission
from morphquad_missions.reader import parse_mission
from morphquad_missions.rotations import Z_AXIS, quaternion_of

COMPARED = ("default", "paper")
TURN_AXES, QUICK_TURN_AXES = 100, 6
HOVER_DIRECTIONS, QUICK_HOVER_DIRECTIONS = 200, 6
SIDE_KNOCK_CM, PITCH_KNOCK_DEG = 50.0, 20.0
TORQUE_NM = 4.92

_HOVER_S = 4.0
_AFTER_KNOCK_S = 5.0
_WIND_CASES = ("sudden", "sweeping", "at 90° of pitch", "into one rotor")
_BODY_AXES = {
    f"{sign}{name}": way * axis
    for sign, way in (("+", 1), ("-", -1))
    for name, axis in zip("xyz", np.eye(3), strict=True)
}


@dataclass(frozen=True)
class Window:
    """The part of a flight that one experiment measures. No `steps` means all of them."""

    experiment: str
    case: str = ""
    steps: tuple[int, ...] = ()
    start: float = 0.0
    end: float = math.inf


@dataclass(frozen=True)
class Trial:
    mission: Mission
    windows: tuple[Window, ...]
    profile: str = "default"
    seed: int = 0
    plotted: bool = False
    """Keep the trace for the report."""
    sized_to: tuple[str, float] | None = None
    """Scale the mission's one knock until this figure has this value."""


def plan_trials(seeds: int, quick: bool = False) -> list[Trial]:
    """Examples fly on every seed. The cases of a sweep take the seeds in turn."""
    trials = [
        replace(trial, seed=seed, plotted=trial.plotted and seed == 0)
        for trial in (*_examples(), *_knocks())
        for seed in range(seeds)
    ]
    for sweep in (
        _torques(),
        _turns(QUICK_TURN_AXES if quick else TURN_AXES),
        _hovers(QUICK_HOVER_DIRECTIONS if quick else HOVER_DIRECTIONS),
    ):
        trials += [replace(trial, seed=index % seeds) for index, trial in enumerate(sweep)]
    return [
        replace(trial, profile=profile)
        for trial in trials
        for profile in COMPARED + (("min-norm",) * (trial.windows[0].experiment == "gimbal-lock"))
    ]


def example(name: str) -> Mission:
    """The example mission with this name."""
    return parse_mission(example_text(name), name)


def _examples() -> Iterator[Trial]:
    wind = example("wind")
    jets = (
        Window("wind", case, start=jet.start, end=jet.start + (jet.duration or math.inf))
        for case, jet in zip(_WIND_CASES, wind.disturbances, strict=True)
        if isinstance(jet, Wind)
    )
    yield Trial(wind, tuple(jets))
    for experiment, name, kind in (
        ("pipe", "pipe-inspection", "inspect_pipe"),
        ("gimbal-lock", "gimbal-lock", "rotate"),
        ("valve", "valve-turning", "turn_valve"),
        ("perch", "perch-and-nail", "perch"),
        ("push", "push-board", "push"),
    ):
        mission = example(name)
        steps = tuple(index for index, step in enumerate(mission.steps) if step.kind == kind)
        yield Trial(mission, (Window(experiment, steps=steps),), plotted=kind == "rotate")
    tether = example("tether-pull")
    yield Trial(tether, (Window("tether", start=tether.disturbances[0].start),), plotted=True)


def _knocks() -> Iterator[Trial]:
    """Also one at a time, since a crash from the first would hide the second."""
    both = example("push-and-pick")
    side, pitch = both.disturbances
    windows = [Window("push-and-pick", start=side.start)]
    for name, knock, size in (
        ("side-knock", side, ("peak_cm", SIDE_KNOCK_CM)),
        ("pitch-knock", pitch, ("peak_pitch_deg", PITCH_KNOCK_DEG)),
    ):
        end = knock.start + _AFTER_KNOCK_S
        windows.append(Window(f"{name}-example", start=knock.start, end=end))
        hover = _in_the_air({"hold": {"duration": side.start + _AFTER_KNOCK_S}})
        early = knock.model_copy(update={"start": side.start})
        alone = hover.model_copy(update={"disturbances": [early]})
        yield Trial(alone, (Window(name, start=side.start),))
        yield Trial(alone, (Window(f"{name}-sized", start=side.start),), sized_to=size)
    yield Trial(both, tuple(windows))


def _torques() -> Iterator[Trial]:
    for name, axis in _BODY_AXES.items():
        twist = {"pull": {"torque": (TORQUE_NM * axis).tolist(), "ramp": 10}}
        mission = _in_the_air({"hold": {"duration": 14}}, disturbance=twist)
        yield Trial(mission, (Window("torque", f"about {name}"),))


def _turns(count: int) -> Iterator[Trial]:
    for axis in random_axes(count):
        mission = _in_the_air({"rotate": {"axis": axis.tolist(), "angle": 360, "duration": 12}})
        yield Trial(mission, (Window("turns", f"axis {_written(axis)}"),))


def _hovers(count: int) -> Iterator[Trial]:
    ups = published_poles() | {f"body {name} up": axis for name, axis in _BODY_AXES.items()}
    ups |= {f"body {_written(up)} up": up for up in even_directions(count)}
    for name, up in ups.items():
        attitude = quaternion_of(Rotation.align_vectors([Z_AXIS], [up])[0])
        mission = _in_the_air({"hold": {"duration": _HOVER_S}}, quaternion=attitude.tolist())
        yield Trial(mission, (Window("hover", name),))


def _in_the_air(
    step: Mapping[str, Any], disturbance: Mapping[str, Any] | None = None, **attitude: Any
) -> Mission:
    return Mission.model_validate(
        {
            "format": 1,
            "start": {"position": [0, 0, 1.5], **attitude},
            "steps": [step],
            "disturbances": [disturbance] if disturbance else [],
        }
    )


def _written(direction: Array) -> str:
    return "({:.3f}, {:.3f}, {:.3f})".format(*direction)
