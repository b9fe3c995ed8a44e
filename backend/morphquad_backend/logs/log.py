"""What every reader returns, and what they share."""

import mmap
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from morphquad_agent.recorder import FlightHeader, Rows
from morphquad_backend.errors import BadRequest

if TYPE_CHECKING:  # These load SciPy and Numba, which a refused file need not wait for.
    from morphquad_agent.metrics import FlightReport
    from morphquad_agent.protocol.events import FlightEvent

Stamps = NDArray[np.int64]
"""Nanoseconds. As floats, two stamps since 1970 could not be compared exactly."""
Columns = dict[str, Rows]
Progress = Callable[[float], None]
Content = bytes | mmap.mmap

POSITION = ("x", "y", "z")
ATTITUDE = ("qw", "qx", "qy", "qz")
SECOND = 10**9
CUT_SHORT = "The log is cut short, so it is incomplete. What it holds has been read."
DAMAGED = "Parts of the log are damaged and were left out, so it is incomplete."
_YEAR_2000, _YEAR_2100 = 946_684_800, 4_102_444_800


class LogError(BadRequest):
    """The file cannot be read as a log."""


@dataclass(eq=False)
class Log:
    """A log in the trace's terms: SI units, an east-north-up world and a forward-left-up body.

    `sources` names the topics, messages or columns that were used.
    """

    source_format: str
    columns: Columns
    """`t`, in order, and any of the trace's columns. NaN is absent."""
    sources: list[str]
    warnings: list[str] = field(default_factory=list)
    origin_s: float = 0.0
    """The log's own clock at t = 0."""
    started_at: datetime | None = None
    header: FlightHeader | None = None
    """Only our own files have this, the report and events."""
    report: "FlightReport | None" = None
    events: "list[FlightEvent]" = field(default_factory=list)


def prefixed(names: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(f"ref_{name}" for name in names)


def date_of(seconds: float) -> datetime | None:
    """None for a clock that does not count from 1970."""
    return datetime.fromtimestamp(seconds, UTC) if _YEAR_2000 < seconds < _YEAR_2100 else None


@contextmanager
def mapped(path: Path) -> Iterator[Content]:
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
        yield content


def nothing_found(what: str, warnings: list[str]) -> LogError:
    """The error for a log that holds no `what`. It mentions any cut or damage as a likely cause."""
    cause = {CUT_SHORT: "is cut short, and ", DAMAGED: "is damaged, and "}
    state = next((cause[each] for each in warnings if each in cause), "")
    return LogError(f"the log {state}holds no {what}")
