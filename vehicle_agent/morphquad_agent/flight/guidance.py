"""Where the controller's reference comes from."""

from collections.abc import Iterator

import numpy as np

from morphquad_agent.flight.playhead import PLAYHEAD
from morphquad_missions.compiled import Array, as_floats, new_record
from morphquad_missions.plan import Plan
from morphquad_missions.reference import REFERENCE, Mode
from morphquad_missions.segments import new_segments

_NO_SEGMENTS = new_segments(0)


class Guidance:
    def __init__(self, period: float) -> None:
        self.reference = new_record(REFERENCE)
        self.segments = _NO_SEGMENTS
        self._period = period
        self.head = new_record(PLAYHEAD)
        self.clear()

    @property
    def pose(self) -> Array:
        return as_floats(self.reference)[:7].copy()

    @property
    def mode(self) -> Mode:
        return Mode(int(self.reference["intent"]["mode"]))

    def follow(self, plan: Plan) -> Iterator[None]:
        """Switch to a plan at once. The iterator is stepped after each tick, and ends with it."""
        self.segments = plan.segments
        self.head = new_record(PLAYHEAD, played=-self._period, throttle=1, running=1)
        # The margin absorbs rounding in the sum of periods.
        return self._until(plan.duration - self._period / 1000)

    def brake(self) -> Iterator[None]:
        """Slow to a stop along the path. The iterator ends once the reference is still."""
        self.head["running"] = False
        return self._until_still()

    def clear(self) -> None:
        """No reference: the rotors are stopped."""
        as_floats(self.reference)[:] = np.nan
        self.rest()

    def rest(self) -> None:
        """As `clear`, but the record keeps the pose at which the vehicle landed."""
        self.segments = _NO_SEGMENTS
        self.reference["intent"]["step"], self.reference["intent"]["mode"] = -1, Mode.GROUND

    def _until(self, end: float) -> Iterator[None]:
        while self.head["played"] < end:
            yield

    def _until_still(self) -> Iterator[None]:
        while self.head["throttle"] > 0:
            yield
        yield
