"""Flies interrupted missions on all cores, and prints the counts that the manual gives."""

from collections import Counter
from concurrent.futures import ProcessPoolExecutor

from soak.command_line import run_campaigns
from support.campaigns import blinded_flight, interrupted_flight

# For each campaign: how a flight goes, how many are flown, and the share that may crash.
CAMPAIGNS = {"interrupted": (interrupted_flight, 2000, 0.0), "blinded": (blinded_flight, 500, 0.01)}


def run(name, seeds):
    fly, _, may_crash = CAMPAIGNS[name]
    endings, kinds = Counter(), Counter()
    with ProcessPoolExecutor() as pool:
        for result in pool.map(fly, seeds, chunksize=5):
            endings[result.ending] += 1
            kinds[result.kind] += 1
            if result.ending != "landed":
                print(result, flush=True)
    print(f"{name}: {len(seeds)} flights {dict(kinds)}: {dict(endings)}")
    return not endings["hung"] and endings["crashed"] <= may_crash * len(seeds)


if __name__ == "__main__":
    run_campaigns(__doc__, {name: each[1] for name, each in CAMPAIGNS.items()}, run)
