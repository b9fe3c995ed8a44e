"""Flies tasks in scenes that differ, on all cores, and prints the counts that the manual gives."""

import argparse
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

from support.task_campaigns import badly_off, pressed_as_typed, slightly_off

# For each campaign: how a flight goes, how many are flown, what is wanted, and of what share.
CAMPAIGNS = {
    "slightly_off": (slightly_off, 300, lambda trial: trial.done, 0.95),
    "badly_off": (badly_off, 240, lambda trial: not trial.untruthful, 1.0),
    "pressed": (pressed_as_typed, 60, lambda trial: trial.pressed_exactly, 1.0),
}


def run(name, first_seed, count):
    fly, usual_count, wanted, share = CAMPAIGNS[name]
    seeds = range(first_seed, first_seed + (count or usual_count))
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
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=CAMPAIGNS)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--flights", type=int)
    given = parser.parse_args()
    names = [given.only] if given.only else CAMPAIGNS
    passed = [run(name, given.first_seed, given.flights) for name in names]
    sys.exit(not all(passed))
