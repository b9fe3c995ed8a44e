"""Puts runs on one time axis, and finds how they spread and what differed."""

import difflib
from collections.abc import Sequence
from itertools import islice

import numpy as np

from morphquad_agent.recorder import Rows
from morphquad_backend.archive.analysis import span_stats
from morphquad_backend.archive.runs import Run
from morphquad_backend.archive.samples import Span, read
from morphquad_backend.archive.thinning import check_channels, nullable, thinned
from morphquad_backend.models.comparisons import (
    Alignment,
    ComparedRun,
    Comparison,
    Difference,
    Distribution,
    Envelope,
)

BINS = 40
# Comparing lines takes quadratic time at worst.
MAX_DIFF_LINES = 5000


def compare(
    runs: Sequence[Run], names: Sequence[str], align: Alignment, airborne: bool, buckets: int
) -> Comparison:
    """Puts the runs on one time axis. With `airborne`, each is cropped to its time in the air."""
    check_channels(names, [name for run in runs for name in run.samples.columns])
    compared = [_compared(run, runs[0], names, align, airborne, buckets) for run in runs]
    spans = [(each.stats.start, each.stats.end) for each in compared]
    first = min(each.stats.start - each.offset_s for each in compared)
    last = max(each.stats.end - each.offset_s for each in compared)
    grid = np.linspace(first, max(last, first + 1e-6), buckets + 1)
    tallies = {name: _Tally(len(runs), buckets, _edges(compared, name)) for name in names}
    for index, (run, span) in enumerate(zip(runs, spans, strict=True)):
        for chunk in read(run.samples, names, span):
            times = chunk["t"] - compared[index].offset_s
            at = np.searchsorted(grid[1:-1], times, side="right")
            for name, tally in tallies.items():
                tally.add(index, at, chunk[name])
    flown = [index for index, run in enumerate(runs) if run.kind != "rehearsal"]
    grounded = [run for run in runs if run.analysis.marks.airborne is None]
    return Comparison(
        align=align,
        runs=compared,
        envelopes={name: tally.envelope(grid, flown) for name, tally in tallies.items()},
        distributions={name: tally.distribution() for name, tally in tallies.items()},
        parameters=_differences(runs),
        warnings=[
            f"{run.label} has no take-off, so it is shown whole, from its start."
            for run in grounded
            if airborne or align == "takeoff"
        ],
    )


def _compared(
    run: Run, base: Run, names: Sequence[str], align: Alignment, airborne: bool, buckets: int
) -> ComparedRun:
    marks, stats = run.analysis.marks, run.analysis.stats.flight
    offset = marks.steps[0].start if marks.steps else marks.start
    span: Span = run.samples.span
    if marks.airborne and align == "takeoff":
        offset = marks.airborne.start
    if marks.airborne and airborne:
        span = marks.airborne.start, marks.airborne.end
        stats = span_stats(run.samples, *span)
    series = thinned(run.samples, names, span, buckets)
    series.t = [t - offset for t in series.t]
    return ComparedRun(
        id=run.id,
        kind=run.kind,
        label=run.label,
        offset_s=offset,
        series=series,
        stats=stats,
        mission_diff=_mission_diff(base.mission_text, run.mission_text),
    )


def _mission_diff(before: str, after: str) -> list[str]:
    if not before or not after or before == after:
        return []
    old, new = before.splitlines(), after.splitlines()
    if max(len(old), len(new)) > MAX_DIFF_LINES:
        return [f"@@ The missions differ, and one has over {MAX_DIFF_LINES:,} lines @@"]
    lines = list(islice(difflib.unified_diff(old, new, lineterm="", n=2), 2, None))
    return lines or ["@@ The missions differ only in their line endings @@"]


def _differences(runs: Sequence[Run]) -> list[Difference]:
    known = [run.parameters for run in runs if run.parameters]
    names = dict.fromkeys(name for parameters in known for name in parameters)
    return [
        Difference(name=name, values=[run.parameters.get(name) for run in runs])
        for name in names
        if len({parameters.get(name) for parameters in known}) > 1
    ]


def _edges(runs: Sequence[ComparedRun], name: str) -> Rows:
    """Thinning kept the extremes, so the series span every sample."""
    values = [value for run in runs for value in run.series.channels[name] if value is not None]
    if not values:
        return np.empty(0)
    low, high = min(values), max(values)
    margin = 1e-9 * max(abs(low), abs(high), 1e-3)
    return np.linspace(low - margin, high + margin, BINS + 1)


class _Tally:
    """One channel of every run, by bucket of time and by bin of value."""

    def __init__(self, runs: int, buckets: int, edges: Rows) -> None:
        self._edges = edges
        self._sums, self._counts = np.zeros((2, runs, buckets))
        self._lows, self._highs = np.full((2, runs, buckets), np.nan)
        self._histograms = np.zeros((runs, BINS if len(edges) else 0))

    def add(self, run: int, at: np.typing.NDArray[np.intp], values: Rows) -> None:
        known, buckets = np.isfinite(values), self._sums.shape[1]
        if not known.any():
            return
        at, values = at[known], values[known]
        self._sums[run] += np.bincount(at, values, buckets)
        self._counts[run] += np.bincount(at, minlength=buckets)
        np.fmin.at(self._lows[run], at, values)
        np.fmax.at(self._highs[run], at, values)
        self._histograms[run] += np.histogram(values, self._edges)[0]

    def envelope(self, grid: Rows, runs: list[int]) -> Envelope:
        present = (self._counts[runs] > 0).sum(axis=0)
        with np.errstate(invalid="ignore", divide="ignore"):
            means = self._sums[runs] / self._counts[runs]
            mean = np.nansum(means, axis=0) / present
            variance = np.nansum((means - mean) ** 2, axis=0) / np.maximum(present - 1, 0)
        return Envelope(
            t=((grid[:-1] + grid[1:]) / 2).tolist(),
            min=nullable(np.fmin.reduce(self._lows[runs], axis=0, initial=np.nan)),
            max=nullable(np.fmax.reduce(self._highs[runs], axis=0, initial=np.nan)),
            mean=nullable(mean),
            std=nullable(np.sqrt(variance)),
            runs=present.tolist(),
        )

    def distribution(self) -> Distribution:
        totals = np.maximum(self._histograms.sum(axis=1, keepdims=True), 1)
        return Distribution(edges=self._edges.tolist(), shares=(self._histograms / totals).tolist())
