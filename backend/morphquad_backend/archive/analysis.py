"""What one pass through a flight finds: its steps, gaps, time in the air and error statistics."""

import numpy as np
from pydantic import BaseModel

from morphquad_agent.metrics import ErrorSpread
from morphquad_agent.recorder import Rows
from morphquad_backend.archive.samples import ERRORS, Chunk, Samples, Span, clipped, read
from morphquad_backend.models.flights import (
    FlightStats,
    FlownStep,
    Interval,
    Marks,
    SpanStats,
    StepStats,
)

# The estimate behind each of ERRORS.
_ESTIMATES = ("x", "y", "z", "qw", "qw", "qw", "qw", "x")
_NEEDED = (*ERRORS, "x", "y", "z", "qw")


def span_stats(samples: Samples, start: float | None, end: float | None) -> SpanStats:
    """Statistics of each error channel from `start` to `end` (seconds), both included."""
    span, spread = clipped(samples, start, end), ErrorSpread(len(ERRORS))
    for chunk in read(samples, _NEEDED, span):
        spread.add(_table(chunk, ERRORS), _table(chunk, _ESTIMATES))
    return _stats(spread, (span[0], max(span)))


def flight_stats(samples: Samples) -> FlightStats:
    """Error statistics of the flight and of each step. A paused and resumed step counts as one."""
    whole, spread = ErrorSpread(len(ERRORS)), ErrorSpread(len(ERRORS))
    steps: list[StepStats] = []
    current, first, last = -1, 0.0, 0.0

    def close_step() -> None:
        if current >= 0:
            steps.append(StepStats(index=current, **dict(_stats(spread, (first, last)))))

    for chunk in read(samples, (*_NEEDED, "step")):
        errors, estimates, times = _table(chunk, ERRORS), _table(chunk, _ESTIMATES), chunk["t"]
        whole.add(errors, estimates)
        stepping = np.flatnonzero(np.isfinite(chunk["step"]) & (chunk["step"] >= 0))
        changes = np.flatnonzero(np.diff(chunk["step"][stepping])) + 1
        for rows in filter(len, np.split(stepping, changes)):
            if (index := int(chunk["step"][rows[0]])) != current:
                close_step()
                current, first, spread = index, times[rows[0]], ErrorSpread(len(ERRORS))
            spread.add(errors[rows], estimates[rows])
            last = times[rows[-1]]
    close_step()
    return FlightStats(flight=_stats(whole, samples.span), steps=steps)


def _table(chunk: Chunk, names: tuple[str, ...]) -> Rows:
    return np.array([chunk[name] for name in names]).T


def _stats(spread: ErrorSpread, span: Span) -> SpanStats:
    return SpanStats(
        start=span[0],
        end=span[1],
        samples=spread.count,
        errors={name: spread.axis(index) for index, name in enumerate(ERRORS)},
        p95_exact=spread.exact,
    )


MAX_GAPS = 1000
_GAP_PERIODS, _SHORTEST_GAP_S = 5, 0.1
_LIFT_M = 0.1
# Our own flights have the floor at zero. One that begins higher than this began in the air.
_ON_FLOOR_M = 0.5


class Analysis(BaseModel):
    """A flight's marks and error statistics, which are stored beside its samples."""

    marks: Marks
    stats: FlightStats


def analyze(samples: Samples, floor_known: bool) -> Analysis:
    """Reads the flight through. `floor_known` says that the floor is at z = 0, as in our own."""
    stats = flight_stats(samples)
    marks = Marks(
        start=samples.span[0],
        end=samples.span[1],
        steps=[FlownStep(index=each.index, start=each.start, end=each.end) for each in stats.steps],
        gaps=_gaps(samples),
        airborne=_airborne(samples, floor_known),
    )
    return Analysis(marks=marks, stats=stats)


def longest_period(samples: Samples) -> float:
    """The longest wait between two samples, in seconds, that does not count as a gap."""
    times = next(read(samples, ()), {"t": np.empty(0)})["t"]
    usual = float(np.median(np.diff(times))) if len(times) > 1 else 0.0
    return max(_GAP_PERIODS * usual, _SHORTEST_GAP_S)


def _gaps(samples: Samples) -> list[Interval]:
    """The stretches without a position. Only the MAX_GAPS longest are kept."""
    limit, found = longest_period(samples), np.empty((0, 2))
    times = np.array(samples.span[:1])
    for chunk in read(samples, ("z",)):
        known = np.isfinite(chunk["z"]) | (chunk["t"] == samples.span[1])
        times = np.concatenate([times[-1:], chunk["t"][known]])
        at = np.flatnonzero(np.diff(times) > limit)
        found = np.concatenate([found, np.column_stack([times[at], times[at + 1]])])
        found = found[np.argsort(found[:, 0] - found[:, 1])[:MAX_GAPS]]
    return [Interval(start=start, end=end) for start, end in sorted(found.tolist())]


def _airborne(samples: Samples, floor_known: bool) -> Interval | None:
    ground, first, last = None, None, 0.0
    for chunk in read(samples, ("z",)):
        known = np.isfinite(chunk["z"])
        times, heights = chunk["t"][known], chunk["z"][known]
        if not len(times):
            continue
        ground = heights[0] if ground is None else ground
        if floor_known and ground > _ON_FLOOR_M:
            return None
        if len(up := times[heights > ground + _LIFT_M]):
            first, last = up[0] if first is None else first, up[-1]
    return None if first is None else Interval(start=first, end=last)
