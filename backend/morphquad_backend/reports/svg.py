"""Draws panels as SVG, with no browser."""

import io
import threading
import warnings
from collections.abc import Sequence

import matplotlib
import numpy as np
from matplotlib.figure import Figure

from morphquad_backend.reports.panels import GREY, Panel

# Matplotlib's settings are global.
_DRAWING = threading.Lock()
_MAX_LABEL = 110


def svg(title: str, panels: Sequence[Panel]) -> bytes:
    """Labels stay text, which an editor can change, and are never read as formulas."""
    with _DRAWING, matplotlib.rc_context(), warnings.catch_warnings():
        matplotlib.rcParams["svg.fonttype"] = "none"
        matplotlib.rcParams["text.parse_math"] = False
        matplotlib.rcParams["font.size"] = 9
        # The viewer's own fonts draw the text.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        sink = io.BytesIO()
        _figure(title, panels).savefig(sink, format="svg", metadata={"Date": None})
    return sink.getvalue()


def _figure(title: str, panels: Sequence[Panel]) -> Figure:
    labels = {line.label for panel in panels for line in panel.lines}
    height = 0.6 + 1.8 * len(panels) + 0.2 * len(labels)
    figure, legend = Figure(figsize=(8, height), layout="constrained"), {}
    figure.suptitle(_plain(title))
    for panel, axes in zip(panels, figure.subplots(len(panels), squeeze=False)[:, 0], strict=True):
        for line in panel.lines:
            y = np.array(line.y, float)
            if line.lower is None:
                style = "--" if line.dashed else "-"
                (drawn,) = axes.plot(line.x, y, style, color=line.colour, linewidth=0.9)
            else:
                lower = np.array(line.lower, float)
                drawn = axes.fill_between(line.x, lower, y, facecolor=line.colour, alpha=0.25)
            legend[_plain(line.label)] = drawn
        for t in panel.rules:
            axes.axvline(t, color=GREY, linewidth=0.5, linestyle=":")
        for gap in panel.shaded:
            axes.axvspan(gap.start, gap.end, facecolor=GREY, alpha=0.15)
        if all(value is None for line in panel.lines for value in line.y):
            axes.text(0.5, 0.5, "no samples", ha="center", transform=axes.transAxes)
        axes.set(xlabel=_plain(panel.x_label), ylabel=_plain(panel.y_label))
        axes.grid(linewidth=0.3)
    if len(legend) > 1:
        figure.legend(legend.values(), legend.keys(), loc="outside lower left", frameon=False)
    return figure


def _plain(text: str) -> str:
    """XML cannot hold control characters."""
    short = text if len(text) <= _MAX_LABEL else f"{text[:60]}…{text[-45:]}"
    return "".join(c if c.isprintable() else " " for c in short)
