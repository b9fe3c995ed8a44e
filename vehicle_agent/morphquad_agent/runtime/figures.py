"""The live RMSE and the loop's timing, each from every tick."""

import math
from collections import deque

import numpy as np

from morphquad_agent.metrics import ErrorStats
from morphquad_agent.protocol.telemetry import LoopTiming, Rmse
from morphquad_agent.recorder import Rows
from morphquad_agent.runtime.handover import Tick

RECENT_S = 5.0
TIMING_WINDOW_S = 1.0


class FlightErrors:
    def __init__(self, rate_hz: float) -> None:
        self.whole = ErrorStats()
        self._step, self._in_step = -1.0, ErrorStats()
        self._recent_ticks = round(RECENT_S * rate_hz)
        self._recent: Rows = np.empty((0, 6))

    def add(self, errors: Rows, steps: Rows) -> None:
        self.whole.add(errors)
        self._recent = np.concatenate([self._recent, errors])[-self._recent_ticks :]
        steps = np.nan_to_num(steps, nan=-1.0)
        changes = np.flatnonzero(np.diff(steps, prepend=self._step))
        if len(changes):
            self._step, self._in_step = steps[-1], ErrorStats()
            errors = errors[changes[-1] :]
        self._in_step.add(errors)

    def of_flight(self) -> Rmse:
        return _rmse(self.whole)

    def of_step(self) -> Rmse | None:
        return _rmse(self._in_step) if self._step >= 0 else None

    def of_recent(self) -> Rmse:
        stats = ErrorStats()
        stats.add(self._recent)
        return _rmse(stats)


def _rmse(stats: ErrorStats) -> Rmse:
    known = [axis for axis in stats.position_rmse_m if axis is not None]
    return Rmse(
        samples=stats.count,
        position_m=stats.position_rmse_m,
        position_overall_m=math.hypot(*known) if len(known) == 3 else None,
        attitude_deg=stats.attitude_rmse_deg,
        attitude_axes_deg=stats.attitude_axes_rmse_deg,
    )


class Timing:
    def __init__(self, rate_hz: float) -> None:
        self._period_s = 1 / rate_hz
        # For each batch of ticks: its clock, its size, their total and longest work, the latest.
        self._batches: deque[tuple[float, int, float, float, float | None]] = deque()

    def add(self, ticks: list[Tick]) -> None:
        now, busy = ticks[-1].clock, [tick.busy_s for tick in ticks]
        late = max((tick.late_s for tick in ticks if tick.late_s is not None), default=None)
        self._batches.append((now, len(busy), sum(busy), max(busy), late))
        while self._batches[0][0] < now - TIMING_WINDOW_S:
            self._batches.popleft()

    def view(self) -> LoopTiming:
        _, counts, totals, longest, late = zip(*self._batches, strict=True)
        return LoopTiming(
            period_s=self._period_s,
            busy_mean_s=sum(totals) / sum(counts),
            busy_max_s=max(longest),
            late_max_s=max((each for each in late if each is not None), default=None),
        )
