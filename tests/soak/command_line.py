"""The command line that the campaigns share."""

import argparse
import sys


def run_campaigns(description, usual_counts, run):
    """`run(name, seeds)` flies one campaign, and says whether it met its target."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--only", choices=usual_counts)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--flights", type=int)
    given = parser.parse_args()
    passed = [
        run(name, range(given.first_seed, given.first_seed + (given.flights or count)))
        for name, count in usual_counts.items()
        if given.only in (None, name)
    ]
    sys.exit(not all(passed))
