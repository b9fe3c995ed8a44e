"""Error statistics of a span, and of each step."""

import numpy as np

from morphquad_agent.metrics import ErrorSpread
from morphquad_agent.recorder import Rows
from morphquad_backend.api.models.flights import FlightStats, SpanStats, StepStats
from morphquad_backend.archive.samples import ERRORS, Chunk, Samples, Span, clipped, read

# The estimate behind each of ERRORS.
_ESTIMATES = ("x", "y", "z", "qw", "qw", "qw", "qw", "x")
_NEEDED = (*ERRORS, "x", "y", "z", "qw")


def span_stats(samples: Samples, start: float | None, end: float | None) -> SpanStats:
    span, spread = clipped(samples, start, end), ErrorSpread(len(ERRORS))
    for chunk in read(samples, _NEEDED, span):
        spread.add(_table(chunk, ERRORS), _table(chunk, _ESTIMATES))
    return _stats(spread, (span[0], max(span)))


def flight_stats(samples: Samples) -> FlightStats:
    """A step that was paused and resumed counts as one."""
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
