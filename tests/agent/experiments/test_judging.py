from collections import Counter

import numpy as np
import pytest

from morphquad_agent.experiments.measuring import Measurement, tracking_figures
from morphquad_agent.experiments.targets import judge
from morphquad_agent.experiments.trials import plan_trials
from morphquad_agent.trace import COLUMNS


def tether(peak_cm, seed, outcome="completed"):
    return Measurement(
        experiment="tether",
        case="",
        profile="default",
        seed=seed,
        outcome=outcome,
        figures={"peak_cm": peak_cm},
    )


def test_the_worst_seed_decides():
    score = judge([tether(2, 0), tether(11, 1), tether(3, 2)])[0].scores["default"]
    assert (score.met, score.worst, score.seed) == (False, 11, 1)


@pytest.mark.parametrize("outcome", ["aborted", "crashed"])
def test_a_lost_flight_misses_however_small_its_error(outcome):
    score = judge([tether(2, 0), tether(3, 1, outcome)])[0].scores["default"]
    assert (score.met, score.describe("cm")) == (False, "2.00 cm, 1 of 2 lost")


def test_figures_of_a_known_decay():
    t = np.linspace(0, 5, 5001)
    columns = {name: np.zeros_like(t) for name in COLUMNS}
    pitch = np.radians(20) * np.exp(-2 * t)
    columns |= {
        "t": t + 7,
        "x": np.full_like(t, 0.001),
        "y": 0.5 * np.exp(-t),
        "qw": np.cos(pitch / 2),
        "qy": np.sin(pitch / 2),
        "ref_qw": np.ones_like(t),
        "alpha_cmd3": np.where(t > 1, -0.4, 0),
    }
    expected = {
        "y_cm": 50 / np.sqrt(10),
        "other_axes_cm": 0.1,
        "peak_cm": 50,
        "peak_pitch_deg": 20,
        "attitude_deg": 20 / np.sqrt(20),
        "position_back_s": np.log(50 / 3),
        "attitude_back_s": np.log(10) / 2,
        "alpha_step_rad": 0.4,
    }
    figures = tracking_figures(columns)
    assert {name: figures[name] for name in expected} == pytest.approx(expected, rel=2e-3)


def test_sweeps_share_the_seeds_and_profiles_fly_the_same_cases():
    cases = {"default": [], "paper": [], "min-norm": []}
    for trial in plan_trials(seeds=4):
        cases[trial.profile].append((trial.windows[0], trial.seed))
    assert cases["default"] == cases["paper"]
    assert {window.experiment for window, _ in cases["min-norm"]} == {"gimbal-lock"}
    turns = Counter(seed for window, seed in set(cases["default"]) if window.experiment == "turns")
    assert turns == dict.fromkeys(range(4), 25)
