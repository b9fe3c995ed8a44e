"""Flies tasks in scenes that differ, on all cores, and prints the counts that the manual gives."""

import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

from soak.command_line import run_campaigns
from support.task_campaigns import badly_off, pressed_as_typed, slightly_off

# For each campaign: how a flight goes, how many are flown, what is wanted, and of what share.
CAMPAIGNS = {
    "slightly_off": (slightly_off, 300, lambda trial: trial.done, 0.95),
    "badly_off": (badly_off, 240, lambda trial: not trial.untruthful, 1.0),
    "pressed": (pressed_as_typed, 60, lambda trial: trial.pressed_exactly, 1.0),
}


def run(name, seeds):
    fly, _, wanted, share = CAMPAIGNS[name]
    with ProcessPoolExecutor() as pool:
        trials = list(pool.map(fly, seeds, chunksize=5))
    for trial in trials:
        if trial.crashed or trial.untruthful or not wanted(trial):
            task = trial.task
            print(trial.seed, trial.kind, trial.fault, task.result, task.message)
            print("   ", "crashed" * trial.crashed, task.asked, task.measured, task.truth)
    met, crashed = sum(map(wanted, trials)), sum(trial.crashed for trial in trials)
    print(f"{name}: {met} of {len(trials)} as wanted, {crashed} crashed")
    print("  untruthful:", sum(trial.untruthful for trial in trials))
    for kind in sorted({trial.kind for trial in trials}):
        print(f"  {kind}:", dict(Counter(t.task.result for t in trials if t.kind == kind)))
    sys.stdout.flush()
    return not crashed and met >= share * len(trials)


if __name__ == "__main__":
    run_campaigns(__doc__, {name: each[1] for name, each in CAMPAIGNS.items()}, run)
