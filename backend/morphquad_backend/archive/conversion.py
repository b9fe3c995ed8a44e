"""Converts an imported log to the archive's form, and measures its errors.

`prepare` is the job that the import worker runs.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pyarrow.parquet as pq

from morphquad_agent.metrics import ErrorStats, Summary, tracking_errors
from morphquad_agent.recorder import Rows
from morphquad_agent.trace import COLUMNS
from morphquad_backend.archive.samples import ROW_GROUP, Chunk, write_chunks
from morphquad_backend.errors import BadRequest
from morphquad_backend.logs.formats import read_log
from morphquad_backend.logs.log import Log
from morphquad_backend.workers.worker import report_progress

Columns = Mapping[str, Rows] | Path


def column_names(columns: Columns) -> tuple[str, ...]:
    given = pq.read_schema(columns).names if isinstance(columns, Path) else columns
    if "t" not in given:
        raise BadRequest("the log has no times")
    return tuple(name for name in COLUMNS if name in given)


def chunks(columns: Columns) -> Iterator[Chunk]:
    names, latest = column_names(columns), -np.inf
    for piece in _pieces(columns, names):
        chunk = {name: np.asarray(piece[name], np.float64) for name in names}
        times = chunk["t"]
        if not np.isfinite(times).all() or (np.diff(times, prepend=latest) < 0).any():
            raise BadRequest("the log's times must be numbers, and in order")
        latest = times[-1]
        yield {name: np.where(np.isinf(column), np.nan, column) for name, column in chunk.items()}


def measure(columns: Columns, warnings: Sequence[str]) -> tuple[int, Summary]:
    """The number of samples, and their summary."""
    stats, first, last = ErrorStats(), np.inf, -np.inf
    for chunk in chunks(columns):
        absent = dict.fromkeys(COLUMNS, np.full(len(chunk["t"]), np.nan))
        stats.add(tracking_errors(absent | chunk))
        first, last = min(first, chunk["t"][0]), chunk["t"][-1]
    if not stats.count:
        raise BadRequest("the log has no samples")
    return stats.count, Summary(
        duration_s=round(last - first, 6),
        position_rmse_m=stats.position_rmse_m,
        attitude_rmse_deg=stats.attitude_rmse_deg,
        warnings=list(warnings),
    )


def _pieces(columns: Columns, names: Sequence[str]) -> Iterator[Chunk]:
    if isinstance(columns, Path):
        with pq.ParquetFile(columns, pre_buffer=False) as file:
            for batch in file.iter_batches(ROW_GROUP, columns=names, use_threads=False):
                yield {name: batch[name].to_numpy(zero_copy_only=False) for name in names}
    else:
        for first in range(0, len(columns["t"]), ROW_GROUP):
            yield {name: columns[name][first : first + ROW_GROUP] for name in names}


# Reading counts as this share of an import's progress. Writing and archiving are the rest.
_READING_SHARE = 0.8


def summarize(log: Log) -> Summary:
    """A log's summary. Errors are measured afresh; only our own files tell how a flight ended."""
    _, summary = measure(log.columns, log.warnings)
    if log.report:
        summary.outcome, summary.task = log.report.outcome, log.report.task
        summary.tasks = log.report.tasks
        summary.warnings = list(dict.fromkeys([*log.report.warnings, *summary.warnings]))
    return summary


def warm_up() -> None:
    """Does nothing: unpickling it in the worker imports everything that a job needs."""


def prepare(original: Path, parquet: Path) -> tuple[Log, Summary]:
    """Reads `original` and writes `parquet`. Returns the log without its columns, and a summary."""
    log = read_log(original, lambda share: report_progress(_READING_SHARE * share))
    write_chunks(parquet, column_names(log.columns), chunks(log.columns))
    return replace(log, columns={}), summarize(log)
