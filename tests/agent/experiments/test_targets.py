"""Flies the quick set of experiments. `morphquad experiments` flies the whole."""

import pytest

from morphquad_agent.experiments.running import run_trials
from morphquad_agent.experiments.targets import EXPERIMENTS
from morphquad_agent.experiments.trials import plan_trials

QUICK = plan_trials(seeds=1, quick=True)


def fly(experiment, profile):
    return run_trials(
        [
            trial
            for trial in QUICK
            if trial.profile == profile and any(w.experiment == experiment for w in trial.windows)
        ]
    )


@pytest.mark.parametrize("experiment", EXPERIMENTS, ids=lambda experiment: experiment.name)
def test_default_meets_its_targets(experiment):
    rows = [r for r in fly(experiment.name, "default").rows if r.experiment == experiment.name]
    assert len(rows) == len(experiment.targets)
    assert [row for row in rows if not row.scores["default"].met] == []


def test_min_norm_commands_jump_in_gimbal_lock():
    (row,) = fly("gimbal-lock", "min-norm").rows
    assert row.scores["min-norm"].worst > 1


def test_a_sized_knock_moves_paper_as_far_as_asked():
    (knock,) = fly("side-knock-sized", "paper").measurements
    assert knock.figures["peak_cm"] == pytest.approx(50, rel=0.03)
