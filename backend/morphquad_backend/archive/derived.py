"""Files that make a long flight quick to query. They are rebuilt whenever they are missing."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager

import numpy as np

from morphquad_backend.archive.analysis import Analysis, analyze, longest_period
from morphquad_backend.archive.extremes import paired_extremes
from morphquad_backend.archive.samples import (
    ERRORS,
    ROW_GROUP,
    ArchivedSamples,
    Chunk,
    Samples,
    Span,
    read,
    write_chunks,
)
from morphquad_backend.storage.files import Storage, samples_key

# Raise it when the content of these files changes.
VERSION = 1
BLOCK_ROWS = 32
_ERRORS, _OVERVIEW, _ANALYSIS = "errors.parquet", "overview.parquet", "survey.json"


class SamplesWithErrors:
    """Two files whose row groups match."""

    def __init__(self, trace: ArchivedSamples, errors: ArchivedSamples) -> None:
        self.trace, self._errors = trace, errors
        self.columns = tuple(dict.fromkeys((*trace.columns, *ERRORS)))
        self.count, self.span = trace.count, trace.span

    def chunks(self, names: Sequence[str], span: Span) -> Iterator[Chunk]:
        errors = [name for name in names if name in ERRORS]
        others = [name for name in names if name not in ERRORS]
        for index in self.trace.groups(span):
            yield self.trace.group(index, others) | self._errors.group(index, errors)


class QuickSamples(SamplesWithErrors):
    """`overview` has the `paired_extremes` of every block of rows."""

    def __init__(
        self, trace: ArchivedSamples, errors: ArchivedSamples, overview: ArchivedSamples
    ) -> None:
        super().__init__(trace, errors)
        self.overview = overview


def is_derived(storage: Storage, flight_id: str) -> bool:
    return all(storage.exists(_key(flight_id, part)) for part in (_ERRORS, _OVERVIEW, _ANALYSIS))


def derive(storage: Storage, flight_id: str, floor_known: bool) -> None:
    with storage.open(samples_key(flight_id)) as file:
        trace = ArchivedSamples(file)
        with storage.writing(_key(flight_id, _ERRORS)) as path:
            write_chunks(path, ("t", *ERRORS), read(trace, ERRORS))
        with storage.open(_key(flight_id, _ERRORS)) as errors:
            samples = SamplesWithErrors(trace, ArchivedSamples(errors))
            with storage.writing(_key(flight_id, _OVERVIEW)) as path:
                write_chunks(path, samples.columns, _overview(samples))
            with storage.writing(_key(flight_id, _ANALYSIS)) as path:
                path.write_text(analyze(samples, floor_known).model_dump_json(), "utf-8")


@contextmanager
def quick_samples(storage: Storage, flight_id: str) -> Iterator[QuickSamples]:
    keys = (samples_key(flight_id), _key(flight_id, _ERRORS), _key(flight_id, _OVERVIEW))
    with ExitStack() as files:
        yield QuickSamples(*(ArchivedSamples(files.enter_context(storage.open(k))) for k in keys))


def stored_analysis(storage: Storage, flight_id: str) -> Analysis:
    with storage.open(_key(flight_id, _ANALYSIS)) as file:
        return Analysis.model_validate_json(file.read())


def joined(chunks: Sequence[Chunk]) -> Chunk:
    return {name: np.concatenate([chunk[name] for chunk in chunks]) for name in chunks[0]}


def _overview(samples: Samples) -> Iterator[Chunk]:
    period, waiting = longest_period(samples), []
    for chunk in read(samples, samples.columns):
        times = chunk["t"]
        # No block reaches across a gap, or its extremes could show on the wrong side.
        gaps = np.cumsum(np.diff(times, prepend=times[0]) > period)
        waiting.append(paired_extremes(chunk, np.arange(len(times)) // BLOCK_ROWS + gaps))
        if sum(len(each["t"]) for each in waiting) >= ROW_GROUP:
            yield joined(waiting)
            waiting = []
    if waiting:
        yield joined(waiting)


def _key(flight_id: str, part: str) -> str:
    return f"derived/{VERSION}/{flight_id}.{part}"
