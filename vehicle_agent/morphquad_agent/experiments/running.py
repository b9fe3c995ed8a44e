"""Flies trials, on several cores."""

import math
import signal
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from multiprocessing import get_context

from morphquad_agent.experiments.measuring import Measurement, measure
from morphquad_agent.experiments.targets import Row, judge
from morphquad_agent.experiments.trials import Trial
from morphquad_agent.simulation import simulate
from morphquad_missions.compiled import Array
from morphquad_missions.disturbances import Impulse
from morphquad_missions.failsafes import Failsafes

# The published method is judged on its control alone, so our failsafes must not cut it short.
_NO_TRACKING_LIMITS = Failsafes(
    position_error_m=100, attitude_error_deg=180, speed_error_m_s=50, turn_rate_error_deg_s=2000
)

_SIZING_TRIES = 7
_SIZING_TOLERANCE = 0.03

Columns = dict[str, Array]
Flown = tuple[list[Measurement], Columns | None]


@dataclass(frozen=True, eq=False)
class Results:
    """Everything that a run of the experiments produced."""

    measurements: list[Measurement]
    rows: list[Row]
    traces: dict[tuple[str, str], Columns]
    """By experiment and profile."""

    @property
    def misses(self) -> list[Row]:
        """The targets that `default` did not meet."""
        return [r for r in self.rows if "default" in r.scores and not r.scores["default"].met]


def run_trials(
    trials: Sequence[Trial], jobs: int = 1, on_flown: Callable[[], None] = lambda: None
) -> Results:
    """The results do not depend on `jobs`."""
    measurements, traces = [], {}
    for trial, (measured, columns) in zip(trials, _fly_all(trials, jobs), strict=True):
        measurements += measured
        if columns:
            traces[trial.windows[0].experiment, trial.profile] = columns
        on_flown()
    return Results(measurements, judge(measurements), traces)


def _fly_all(trials: Sequence[Trial], jobs: int) -> Iterator[Flown]:
    # The first flight compiles the kernels, which every worker would otherwise do at once.
    here = len(trials) if jobs == 1 else 1
    yield from map(fly, trials[:here])
    if trials[here:]:
        # Ctrl-C reaches the parent alone, which drops what has not begun.
        quiet = (signal.SIGINT, signal.SIG_IGN)
        pool = ProcessPoolExecutor(jobs, get_context("spawn"), signal.signal, quiet)
        try:
            yield from pool.map(fly, trials[here:])
        finally:
            pool.shutdown(cancel_futures=True)


def fly(trial: Trial) -> Flown:
    if trial.sized_to:
        return [_fly_sized(trial, *trial.sized_to)], None
    mission = trial.mission
    if trial.profile != "default":
        mission = mission.model_copy(update={"failsafes": _NO_TRACKING_LIMITS})
    flight = simulate(mission, profile=trial.profile, seed=trial.seed)
    measured = [measure(trial, window, flight) for window in trial.windows]
    return measured, flight.columns if trial.plotted else None


def _fly_sized(trial: Trial, figure: str, size: float) -> Measurement:
    """The knock that gives `size`; failing that, the least one tried that gave more or was lost."""
    low, high, scale = 0.0, math.inf, 0.7
    too_large = None
    for _ in range(_SIZING_TRIES):
        (measured,), _columns = fly(_with_knock_scaled(trial, scale))
        share = math.inf if measured.lost else measured.figures[figure] / size
        if abs(share - 1) <= _SIZING_TOLERANCE:
            return measured
        if share > 1:
            high, too_large = scale, measured
        else:
            low = scale
        scale = scale / share if low < scale / share < high else (low + high) / 2
    return too_large or measured


def _with_knock_scaled(trial: Trial, scale: float) -> Trial:
    (knock,) = trial.mission.disturbances
    assert isinstance(knock, Impulse)
    scaled = knock.model_copy(update={"impulse": tuple(scale * part for part in knock.impulse)})
    mission = trial.mission.model_copy(update={"disturbances": [scaled]})
    return replace(trial, mission=mission, sized_to=None)
