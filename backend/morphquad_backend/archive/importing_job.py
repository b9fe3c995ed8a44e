"""What the import worker does: a log becomes a Parquet file that the archive can take."""

from dataclasses import replace
from pathlib import Path

from morphquad_agent.metrics import Summary
from morphquad_backend.archive import foreign
from morphquad_backend.archive.readers.formats import read_log
from morphquad_backend.archive.readers.log import Log
from morphquad_backend.archive.samples import write_chunks
from morphquad_backend.workers.progress import report_progress

# The rest is for writing, and for the archive.
_READING_SHARE = 0.8


def summarize(log: Log) -> Summary:
    """The errors are always measured afresh. Only our own files know how the flight ended."""
    _, summary = foreign.measure(log.columns, log.warnings)
    if log.report:
        summary.outcome, summary.task = log.report.outcome, log.report.task
        summary.warnings = list(dict.fromkeys([*log.report.warnings, *summary.warnings]))
    return summary


def warm_up() -> None:
    """Nothing is compiled. Unpickling this has imported what a job needs."""


def prepare(original: Path, parquet: Path) -> tuple[Log, Summary]:
    """The log comes back without its columns, which are in the file."""
    log = read_log(original, lambda share: report_progress(_READING_SHARE * share))
    write_chunks(parquet, foreign.column_names(log.columns), foreign.chunks(log.columns))
    return replace(log, columns={}), summarize(log)
