"""How long the fuzzers run, and what they keep of it. FUZZ_EFFORT multiplies the cases."""

import os
import signal
import time
import traceback
from collections import Counter
from contextlib import contextmanager
from random import Random

import pytest

EFFORT = int(os.environ.get("FUZZ_EFFORT", "1"))
SEED = int(os.environ.get("FUZZ_SEED", "0"))
# Only to tell a hang from an answer.
PATIENCE_S = 60


class Hang(BaseException):
    """No Exception, so that the code under test cannot swallow it."""


class Campaign:
    """Goes on after a fault, and fails at the end with the first case of each kind."""

    def __init__(self, name):
        self.name = name
        self.outcomes = Counter()
        self._faults = {}

    def __enter__(self):
        self._began = time.monotonic()
        return self

    def __exit__(self, *_):
        took, outcomes = time.monotonic() - self._began, dict(self.outcomes.most_common())
        print(f"\n{self.name}: {self.outcomes.total()} cases in {took:.0f} s, {outcomes}")
        if self._faults:
            pytest.fail("\n\n".join(self._faults.values()), pytrace=False)

    def randoms(self, count):
        """One for each case, so that a case does not depend on those before it."""
        return (Random(f"{self.name} {SEED} {index}") for index in range(count * EFFORT))

    def fault(self, kind, report):
        self._faults.setdefault(kind, f"{kind}\n{report}")

    def attempt(self, function, given):
        """`function` returns the name of its outcome."""
        try:
            with _cpu_limit(PATIENCE_S):
                self.outcomes[function(given)] += 1
        except (Exception, Hang) as error:
            self.outcomes["fault"] += 1
            place = traceback.extract_tb(error.__traceback__)[-1]
            kind = f"{type(error).__name__} at {place.filename}:{place.lineno}"
            self.fault(kind, f"{given!a:.3000}\n{traceback.format_exc(-8)[-3000:]}")


@contextmanager
def _cpu_limit(seconds):
    def hang(*_):
        raise Hang

    before = signal.signal(signal.SIGVTALRM, hang)
    signal.setitimer(signal.ITIMER_VIRTUAL, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, before)
