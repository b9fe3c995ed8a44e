"""Columns that are the trace's already, with each row's reference beside its estimate."""

from collections.abc import Mapping
from contextlib import suppress

import numpy as np
from pydantic import TypeAdapter, ValidationError

from morphquad_agent.metrics import FlightReport
from morphquad_agent.protocol.events import FlightEvent
from morphquad_agent.recorder import LARGEST_VALUE, LONGEST_TIME_S, FlightHeader
from morphquad_agent.trace import COLUMNS, POSE_COLUMNS
from morphquad_backend.logs.log import ATTITUDE, Columns, Log, LogError, nothing_found, prefixed

KNOWN = frozenset(COLUMNS)


def trace_log(source_format: str, columns: Columns, sources: list[str], warnings: list[str]) -> Log:
    if "t" not in columns or not columns.keys() & {*POSE_COLUMNS, *prefixed(POSE_COLUMNS)}:
        raise LogError("the file is not a flight's trace: it needs the columns t, x, y and z")
    for names in (ATTITUDE, prefixed(ATTITUDE)):
        if 0 < len(missing := [name for name in names if name not in columns]) < len(names):
            raise LogError(f"the file has no column {missing[0]}; it needs {', '.join(names)}")
    columns = {name: columns[name] for name in COLUMNS if name in columns}
    for name, values in columns.items():
        if (wrong := np.abs(values) > (LONGEST_TIME_S if name == "t" else LARGEST_VALUE)).any():
            columns[name] = np.where(wrong, np.nan, values)
            warnings.append("Impossibly large values were left out.")
    t = columns["t"]
    if not (timed := int(np.isfinite(t).sum())):
        raise nothing_found("samples", warnings)
    if timed < len(t) or (np.diff(t) < 0).any():
        warnings.append("Rows were sorted by time, and any without one were left out.")
        rows = np.argsort(t, kind="stable")[:timed]
        columns = {name: values[rows] for name, values in columns.items()}
    return Log(source_format, columns, sources, warnings)


def described(log: Log, metadata: Mapping[str, str | bytes]) -> Log:
    """Adds the header, summary and events that one of our own exports holds in its metadata."""
    with suppress(KeyError, ValidationError):
        log.header = FlightHeader.model_validate_json(metadata["morphquad.header"])
        log.started_at = log.header.started_at
    with suppress(KeyError, ValidationError):
        log.report = FlightReport.model_validate_json(metadata["morphquad.summary"])
    with suppress(KeyError, ValidationError):
        events = TypeAdapter(list[FlightEvent]).validate_json(metadata["morphquad.events"])
        log.events = [event for event in events if abs(event.t) <= LONGEST_TIME_S]
    return log
