"""The shell that every report shares. All text given to it is escaped."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from html import escape
from importlib.resources import files
from typing import Literal, NewType

import plotly.graph_objects as go
from plotly.offline import get_plotlyjs

Html = NewType("Html", str)

_FONT = "system-ui, sans-serif"
_CHART_OPTIONS = {"displaylogo": False, "responsive": True}


@dataclass(frozen=True)
class Cell:
    text: str
    tone: Literal["", "good", "bad"] = ""
    hint: str = ""


def paragraph(text: str) -> Html:
    return Html(f"<p>{escape(text)}</p>")


def table(heads: Sequence[str], rows: Iterable[Sequence[str | Cell]]) -> Html:
    """A row whose first cell is empty continues the group above it."""
    head = "".join(f"<th>{escape(text)}</th>" for text in heads)
    body = "".join(
        f'<tr class="{"first" if row[0] else ""}">{"".join(map(_cell, row))}</tr>' for row in rows
    )
    content = f"<thead><tr>{head}</tr></thead><tbody>{body}</tbody>"
    return Html(f'<div class="wide"><table>{content}</table></div>')


def _cell(content: str | Cell) -> str:
    cell = Cell(content) if isinstance(content, str) else content
    return f'<td class="{cell.tone}" title="{escape(cell.hint)}">{escape(cell.text)}</td>'


def chart(figure: go.Figure, height: int) -> Html:
    """Plotly reads a little markup in labels, so escape users' text before it goes in `figure`."""
    figure.update_layout(
        template="plotly_white",
        height=height,
        font={"family": _FONT, "size": 13},
        margin={"l": 60, "r": 20, "t": 56, "b": 50},
        legend={"orientation": "h", "yref": "container", "y": 0, "yanchor": "bottom"},
    )
    figure.update_annotations(font_size=14)
    return Html(
        figure.to_html(
            full_html=False,
            include_plotlyjs=False,
            config=_CHART_OPTIONS,
            default_height=f"{height}px",
        )
    )


def section(title: str, *parts: Html) -> Html:
    return Html(f"<section><h2>{escape(title)}</h2>{''.join(parts)}</section>")


def page(title: str, *parts: Html) -> str:
    style = files(__package__).joinpath("page.css").read_text(encoding="utf-8")
    return (
        '<!doctype html><html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f'<link rel="icon" href="data:,"><title>{escape(title)}</title><style>{style}</style>'
        f"<script>{get_plotlyjs()}</script></head>"
        f"<body><main><h1>{escape(title)}</h1>{''.join(parts)}</main></body></html>"
    )
