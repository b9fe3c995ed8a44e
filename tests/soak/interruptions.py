"""Flies interrupted missions on all cores, and prints the counts that the manual gives."""

import argparse
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

from support.campaigns import blinded_flight, interrupted_flight

# For each campaign: how a flight goes, how many are flown, and the share that may crash.
CAMPAIGNS = {"interrupted": (interrupted_flight, 2000, 0.0), "blinded": (blinded_flight, 500, 0.01)}


def run(name, first_seed, count):
    fly, usual_count, may_crash = CAMPAIGNS[name]
    seeds = range(first_seed, first_seed + (count or usual_count))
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
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=CAMPAIGNS)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--flights", type=int)
    given = parser.parse_args()
    names = [given.only] if given.only else CAMPAIGNS
    sys.exit(min([run(name, given.first_seed, given.flights) for name in names]) is False)
