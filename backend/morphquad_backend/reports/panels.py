"""What the figures of flights show, apart from how they are drawn."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Literal

from morphquad_agent.trace import CHANNELS
from morphquad_backend.archive.runs import Run
from morphquad_backend.archive.samples import Span
from morphquad_backend.archive.thinning import thinned
from morphquad_backend.models.comparisons import Comparison
from morphquad_backend.models.flights import Interval, Marks

Values = Sequence[float | None]
Figure = Literal["series", "envelope", "distribution"]

BUCKETS = 600
GREY = "#39424e"
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#7a5195", "#8c6d31")
_TRACE_UNITS = {name: channel.unit for channel in CHANNELS for name in channel.columns}
_ERROR_UNITS = {"_m": " (m)", "_deg": " (°)"}


@dataclass(frozen=True)
class Line:
    label: str
    x: Sequence[float]
    y: Values
    colour: str = _COLOURS[0]
    dashed: bool = False
    # With this, the area between the two is filled instead.
    lower: Values | None = None


@dataclass(frozen=True)
class Panel:
    y_label: str
    lines: list[Line]
    x_label: str = "Time (s)"
    rules: list[float] = field(default_factory=list)
    shaded: list[Interval] = field(default_factory=list)


def title_of(channel: str) -> str:
    """An axis label for a column of the trace or an error channel, with its unit."""
    if unit := _TRACE_UNITS.get(channel):
        return f"{channel} ({unit})"
    for ending, unit in _ERROR_UNITS.items():
        if channel.startswith("error_") and channel.endswith(ending):
            return f"{channel.removeprefix('error_').removesuffix(ending)} error{unit}"
    return channel


def flight_panels(run: Run, names: Sequence[str], span: Span) -> list[Panel]:
    """Each channel with its reference, if it has one. Rules mark the steps, and shade the gaps."""
    marks, panels = run.analysis.marks, []
    rules = [step.start for step in marks.steps if span[0] < step.start < span[1]]
    for name in names:
        shown = [name, *({f"ref_{name}"} & set(run.samples.columns))]
        series = thinned(run.samples, shown, span, BUCKETS)
        lines = [Line("flown", series.t, series.channels[name])]
        lines += [Line("reference", series.t, series.channels[r], GREY, True) for r in shown[1:]]
        panels.append(Panel(title_of(name), lines, rules=rules[:100], shaded=_gaps(marks, span)))
    return panels


def _gaps(marks: Marks, span: Span) -> list[Interval]:
    cut = (Interval(start=max(g.start, span[0]), end=min(g.end, span[1])) for g in marks.gaps)
    return sorted((g for g in cut if g.end > g.start), key=lambda g: g.start - g.end)[:100]


def comparison_panels(comparison: Comparison, figure: Figure) -> list[Panel]:
    """One panel for each compared channel, showing the chosen kind of figure."""
    since = "take-off" if comparison.align == "takeoff" else "the mission's start"
    time, panels = f"Time since {since} (s)", []
    for name, envelope in comparison.envelopes.items():
        if figure == "envelope":
            band = Line("lowest to highest", envelope.t, envelope.max, lower=envelope.min)
            lines = [band, Line("mean of the flights", envelope.t, envelope.mean, GREY)]
            panels.append(Panel(title_of(name), lines, time))
        elif figure == "series":
            curves = [(run.series.t, run.series.channels[name]) for run in comparison.runs]
            panels.append(Panel(title_of(name), _per_run(comparison, curves), time))
        else:
            spread = comparison.distributions[name]
            x = [edge for pair in pairwise(spread.edges) for edge in pair]
            stairs = [(x, [100 * s for s in shares for _ in range(2)]) for shares in spread.shares]
            panels.append(Panel("Samples (%)", _per_run(comparison, stairs), title_of(name)))
    return panels


def _per_run(
    comparison: Comparison, curves: Sequence[tuple[Sequence[float], Values]]
) -> list[Line]:
    return [
        Line(f"{i + 1}. {run.label}", x, y, _COLOURS[i % len(_COLOURS)], run.kind == "rehearsal")
        for i, (run, (x, y)) in enumerate(zip(comparison.runs, curves, strict=True))
    ]
