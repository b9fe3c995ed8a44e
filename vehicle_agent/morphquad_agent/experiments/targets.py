"""What `default` must reach, and how the measurements stand against it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from pydantic import BaseModel

from morphquad_agent.experiments.measuring import Measurement
from morphquad_agent.experiments.trials import COMPARED, PITCH_KNOCK_DEG, SIDE_KNOCK_CM


@dataclass(frozen=True)
class Target:
    label: str
    figure: str
    unit: str
    most: float = math.inf
    least: float = -math.inf

    def __str__(self) -> str:
        if self.least == -math.inf:
            return f"≤ {with_unit(f'{self.most:g}', self.unit)}"
        return f"≥ {with_unit(f'{self.least:g}', self.unit)}"

    def excess(self, value: float) -> float:
        return max(value - self.most, self.least - value)


@dataclass(frozen=True)
class Experiment:
    name: str
    title: str
    targets: tuple[Target, ...]


def with_unit(number: str, unit: str) -> str:
    return number + unit if unit in ("°", "%") else f"{number} {unit}"


def _tracking(cm: float, deg: float) -> tuple[Target, ...]:
    return Target("position", "position_cm", "cm", cm), Target("attitude", "attitude_deg", "°", deg)


def _knocks(name: str, title: str, *targets: Target) -> Iterator[Experiment]:
    yield Experiment(f"{name}-example", f"{title}, in the example", targets)
    yield Experiment(name, f"{title}, alone", targets)
    yield Experiment(f"{name}-sized", f"{title}, sized to the profile", targets)


# A knock that moves the vehicle too little would make its recovery look good.
_MOVED = Target("moved", "peak_cm", "cm", least=0.9 * SIDE_KNOCK_CM)
_PITCHED = Target("pitched", "peak_pitch_deg", "°", least=0.9 * PITCH_KNOCK_DEG)
_ABLATION = Target("α command step", "alpha_step_rad", "rad", least=1.0)

EXPERIMENTS = (
    Experiment("pipe", "Pipe inspection", _tracking(1.5, 1.5)),
    Experiment("gimbal-lock", "360° pitch, then 360° roll", _tracking(1.5, 1.5)),
    Experiment("turns", "Full turn about a random axis", _tracking(2, 3)),
    Experiment(
        "hover",
        "Hover at any attitude",
        (*_tracking(2, 3), Target("α command step", "alpha_step_rad", "rad", 0.3)),
    ),
    Experiment("valve", "Valve", (Target("angle error", "valve_error_deg", "°", 10),)),
    Experiment("perch", "Perch", (Target("force error", "press_error_percent", "%", 15),)),
    Experiment("push", "Push", (Target("distance error", "push_error_cm", "cm", 10),)),
    Experiment(
        "wind",
        "Wind, four cases",
        (
            Target("worst axis", "worst_axis_cm", "cm", 4),
            Target("attitude", "attitude_deg", "°", 3),
        ),
    ),
    *_knocks(
        "side-knock",
        "Side knock",
        _MOVED,
        Target("back within 3 cm", "position_back_s", "s", 3),
        Target("other axes", "other_axes_cm", "cm", 2),
    ),
    *_knocks(
        "pitch-knock",
        "Knock from below",
        _PITCHED,
        Target("back within 2°", "attitude_back_s", "s", 2),
    ),
    Experiment("tether", "44.6 N pull", (Target("peak error", "peak_cm", "cm", 10),)),
    Experiment(
        "torque",
        "4.92 N·m, about each axis",
        (
            Target("position, held", "final_cm", "cm", 2),
            Target("attitude, held", "final_deg", "°", 3),
        ),
    ),
)


class Score(BaseModel):
    """One profile against one target: its worst flight that was not lost."""

    met: bool
    flights: int
    lost: int
    worst: float | None = None
    case: str | None = None
    seed: int | None = None

    def describe(self, unit: str) -> str:
        parts = [] if self.worst is None else [with_unit(f"{self.worst:.2f}", unit)]
        if self.lost:
            parts.append(f"{self.lost} of {self.flights} lost")
        return ", ".join(parts) or "not measured"


class Row(BaseModel):
    """One target in the table of results, with a score for each profile."""

    experiment: str
    title: str
    quantity: str
    target: str
    unit: str
    scores: dict[str, Score]


def judge(measurements: Sequence[Measurement]) -> list[Row]:
    def flown(name: str, profile: str) -> list[Measurement]:
        return [m for m in measurements if (m.experiment, m.profile) == (name, profile)]

    rows = [
        _row(experiment, target, scores)
        for experiment in EXPERIMENTS
        for target in experiment.targets
        if (
            scores := {
                profile: _score(target, flights)
                for profile in COMPARED
                if (flights := flown(experiment.name, profile))
            }
        )
    ]
    if flights := flown("gimbal-lock", "min-norm"):
        ablation = Experiment("gimbal-lock", "Gimbal lock, uncorrected", (_ABLATION,))
        score = _score(_ABLATION, flights, may_be_lost=True)
        rows.append(_row(ablation, _ABLATION, {"min-norm": score}))
    return rows


def _row(experiment: Experiment, target: Target, scores: dict[str, Score]) -> Row:
    return Row(
        experiment=experiment.name,
        title=experiment.title,
        quantity=target.label,
        target=str(target),
        unit=target.unit,
        scores=scores,
    )


def _score(target: Target, flights: Sequence[Measurement], may_be_lost: bool = False) -> Score:
    counted = [m for m in flights if (may_be_lost or not m.lost) and target.figure in m.figures]
    score = Score(met=False, flights=len(flights), lost=sum(m.lost for m in flights))
    if counted:
        worst = max(counted, key=lambda m: target.excess(m.figures[target.figure]))
        score.worst, score.case, score.seed = worst.figures[target.figure], worst.case, worst.seed
        score.met = len(counted) == len(flights) and target.excess(score.worst) <= 0
    return score
