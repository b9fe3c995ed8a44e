"""The report of one flight, or of several."""

from collections.abc import Iterator, Sequence
from html import escape

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from morphquad_agent.channels import ERROR_CHANNELS
from morphquad_backend.archive.runs import Run
from morphquad_backend.archive.thinning import track
from morphquad_backend.models.comparisons import Comparison
from morphquad_backend.models.flights import Flight, SpanStats
from morphquad_backend.reports.page import Html, chart, page, paragraph, section, table
from morphquad_backend.reports.panels import (
    GREY,
    Panel,
    comparison_panels,
    flight_panels,
    title_of,
)
from morphquad_backend.reports.task_text import TRUTH, outcome_text
from morphquad_backend.reports.tasks import tasks_section

_STATS_HEADS = ("Error", "RMSE", "Maximum", "95th percentile", "Had a setpoint")
_METHOD = paragraph(
    "Error is estimate minus reference, in the world frame. The attitude's parts are those of the "
    "rotation vector from the reference to the estimate. The figures cover every sample that had "
    "a setpoint; a percentile marked ≈ is within 0.1 %. Plots keep each bucket's extremes."
)


def flight_report(run: Run, flight: Flight) -> str:
    """One flight's report as HTML. `run` is that flight, opened with `flight_run`."""
    stats, span = run.analysis.stats, run.samples.span
    steps = [row for s in stats.steps for row in _stats_rows(f"{s.index + 1} {s.kind}".strip(), s)]
    events = [[f"{e.t:.2f}", e.kind, e.level, e.message] for e in flight.events]
    parts = [
        table(("Flight", flight.id), _facts(flight)),
        *([tasks_section(flight.summary.tasks)] if flight.summary.tasks else []),
        section("Error", _METHOD, table(("", *_STATS_HEADS), _stats_rows("Flight", stats.flight))),
        section(
            "Over time",
            paragraph("Dotted lines mark the steps, and grey marks gaps in the record."),
            _chart(flight_panels(run, ("x", "y", "z", *ERROR_CHANNELS), span)),
        ),
        section("Path", _path(run)),
    ]
    if steps:
        parts.append(section("Steps", table(("Step", *_STATS_HEADS), steps)))
    if events:
        parts.append(section("Events", table(("Time (s)", "Kind", "Level", "Message"), events)))
    if flight.mission_text:
        parts.append(section("Mission", _verbatim(flight.mission_text)))
    return page(run.label, *parts)


def comparison_report(runs: Sequence[Run], comparison: Comparison, airborne: bool) -> str:
    """A comparison as HTML. `airborne` says that the runs were cropped to their time in the air."""
    numbers = [str(number) for number in range(1, len(runs) + 1)]
    listed = [
        [number, run.label, (run.flight and outcome_text(run.flight.summary)) or "–", run.id]
        for number, run in zip(numbers, runs, strict=True)
    ]
    compared = list(zip(numbers, comparison.runs, strict=True))
    errors = [row for number, run in compared for row in _stats_rows(number, run.stats)]
    parameters = [[d.name, *(value or "–" for value in d.values)] for d in comparison.parameters]
    diffs = [
        Html(paragraph(f"From run 1's mission to run {n}'s:") + _verbatim("\n".join(lines)))
        for n, run in compared
        if (lines := run.mission_diff)
    ]
    cropped = ["Each run is cropped to its time in the air."] if airborne else []
    return page(
        f"Comparison of {len(runs)} runs",
        table(("Run", "Flight", "Outcome", "Id"), listed),
        *map(paragraph, [*cropped, *comparison.warnings]),
        section("Overlay", _chart(comparison_panels(comparison, "series"))),
        section("Envelopes", _chart(comparison_panels(comparison, "envelope"))),
        section("Distributions", _chart(comparison_panels(comparison, "distribution"))),
        section("Error", _METHOD, table(("Run", *_STATS_HEADS), errors)),
        section(
            "What differed",
            table(("Parameter", *numbers), parameters)
            if parameters
            else paragraph("No recorded parameter differs."),
            *(diffs or [paragraph("No recorded mission differs from run 1's.")]),
        ),
    )


def _facts(flight: Flight) -> list[list[str]]:
    summary, origin = flight.summary, flight.origin
    facts = [
        ("Vehicle", flight.vehicle_id + (" (simulated)" if flight.simulated else "")),
        ("Profile", flight.profile),
        ("Outcome", outcome_text(summary)),
        ("Duration", f"{summary.duration_s:.1f} s, {flight.samples:,} samples"),
        ("Imported from", origin and f"{origin.filename} ({origin.format})"),
        ("Topics used", origin and ", ".join(origin.sources)),
        ("Software", flight.software_version),
        *((name, f"{value:.4g} ({TRUTH})") for name, value in summary.task.items()),
        ("Tags", ", ".join(flight.tags)),
        ("Notes", flight.notes),
        *(("Warning", warning) for warning in summary.warnings),
    ]
    return [[name, value] for name, value in facts if value]


def _stats_rows(heading: str, stats: SpanStats) -> Iterator[list[str]]:
    for name, axis in stats.errors.items():
        rmse, most, p95 = (
            "–" if v is None else f"{v:.4g}" for v in (axis.rmse, axis.max, axis.p95)
        )
        about = "" if stats.p95_exact or axis.p95 is None else "≈ "
        yield [heading, title_of(name), rmse, most, about + p95, f"{100 * axis.share:.1f} %"]
        heading = ""


def _verbatim(text: str) -> Html:
    return Html(f'<div class="wide"><pre>{escape(text)}</pre></div>')


def _path(run: Run) -> Html:
    flown, figure = track(run.samples, 3000), go.Figure()
    for name, points, line in (
        ("flown", flown.position, {"color": "#0072b2"}),
        ("reference", flown.reference_position, {"color": GREY, "dash": "dash"}),
    ):
        x, y, z = np.array([point or (np.nan,) * 3 for point in points]).reshape(-1, 3).T
        figure.add_scatter3d(x=x, y=y, z=z, mode="lines", name=name, line=line)
    figure.update_scenes(aspectmode="data", **{f"{a}axis_title_text": f"{a} (m)" for a in "xyz"})
    return chart(figure, 560)


def _chart(panels: Sequence[Panel]) -> Html:
    shared = len({panel.x_label for panel in panels}) == 1
    figure = make_subplots(rows=len(panels), shared_xaxes=shared)
    shapes, named = [], set()
    for row, panel in enumerate(panels, 1):
        for line in panel.lines:
            label, place = escape(line.label, quote=False), {"row": row, "col": 1}
            common = {"x": np.array(line.x), "mode": "lines", "name": label, "legendgroup": label}
            style = {"color": line.colour, "width": 1.2, "dash": "dash" if line.dashed else "solid"}
            if line.lower is not None:
                style["width"] = 0.3
                lower = np.array(line.lower, np.float32)
                figure.add_scatter(y=lower, line=style, showlegend=False, **common, **place)
                common["fill"] = "tonexty"
            y = np.array(line.y, np.float32)
            figure.add_scatter(y=y, line=style, showlegend=label not in named, **common, **place)
            named.add(label)
        axis = str(row) if row > 1 else ""
        tall = {"xref": f"x{axis}", "yref": f"y{axis} domain", "y0": 0, "y1": 1}
        rule = {"type": "line", "line": {"color": GREY, "width": 0.5, "dash": "dot"}}
        shade = {"type": "rect", "fillcolor": GREY, "opacity": 0.15, "line": {"width": 0}}
        shapes += [{**tall, **rule, "x0": t, "x1": t} for t in panel.rules]
        shapes += [{**tall, **shade, "x0": gap.start, "x1": gap.end} for gap in panel.shaded]
        figure.update_yaxes(title_text=escape(panel.y_label, quote=False), row=row)
        if not shared or row == len(panels):
            figure.update_xaxes(title_text=escape(panel.x_label, quote=False), row=row)
    figure.update_layout(shapes=shapes)
    return chart(figure, 120 + (170 if shared else 230) * len(panels) + 20 * len(named))
