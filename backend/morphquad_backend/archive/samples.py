"""A flight's samples, read a chunk at a time so that memory does not grow with its length."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import BinaryIO, Protocol

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from morphquad_agent.channels import ERROR_CHANNELS, POSE, REFERENCE_POSE, error_channels
from morphquad_agent.durable import replacing
from morphquad_agent.metrics import Summary, tracking_errors
from morphquad_agent.protocol.events import FlightEvent
from morphquad_agent.recorder import FlightHeader, Recording, Rows, by_name
from morphquad_backend.errors import BadRequest

FORMAT_VERSION = 1
ROW_GROUP = 8192
ERRORS: tuple[str, ...] = (*ERROR_CHANNELS, "error_position_m")
Chunk = dict[str, Rows]
Span = tuple[float, float]
EVERYTHING: Span = (-math.inf, math.inf)


class Samples(Protocol):
    """A source of trace rows. `span` is its first and last time, in seconds."""

    columns: tuple[str, ...]
    count: int
    span: Span

    def chunks(self, names: Sequence[str], span: Span) -> Iterator[Chunk]:
        """At least the named columns, for at least the rows in the span."""


def read(samples: Samples, names: Sequence[str], span: Span = EVERYTHING) -> Iterator[Chunk]:
    """`t` and the named channels, for just the span. A column that the flight lacks is NaN."""
    wanted = ["t", *names]
    derive = any(name in ERRORS and name not in samples.columns for name in names)
    needed = {*wanted, *POSE, *REFERENCE_POSE} if derive else set(wanted)
    stored = sorted(needed.intersection(samples.columns))
    for whole in samples.chunks(stored, span):
        inside = (whole["t"] >= span[0]) & (whole["t"] <= span[1])
        if not (count := int(inside.sum())):
            continue
        rows = slice(None) if count == len(inside) else inside
        chunk = dict.fromkeys(needed, np.full(count, np.nan))
        chunk |= {name: whole[name][rows] for name in stored}
        if derive:
            errors = error_channels(tracking_errors(chunk))
            distance = np.linalg.norm(errors[:, :3], axis=1)
            chunk |= by_name(np.column_stack([errors, distance]), ERRORS)
        yield {name: chunk[name] for name in wanted}


def clipped(samples: Samples, start: float | None, end: float | None) -> Span:
    """The part of `start` to `end` (seconds) that the samples cover. None leaves that end open."""
    if start is not None and end is not None and start > end:
        raise BadRequest(f"start ({start:g}) is after end ({end:g})")
    first, last = samples.span
    return first if start is None else max(start, first), last if end is None else min(end, last)


def file_metadata(
    header: FlightHeader | None, summary: Summary, events: Sequence[FlightEvent]
) -> dict[str, str]:
    """The metadata with which a file describes itself, so that it is of use without the index."""
    return {
        "morphquad.format": str(FORMAT_VERSION),
        **({"morphquad.header": header.model_dump_json()} if header else {}),
        "morphquad.summary": summary.model_dump_json(),
        "morphquad.events": f"[{','.join(event.model_dump_json() for event in events)}]",
    }


def write_chunks(
    path: Path,
    columns: Sequence[str],
    chunks: Iterable[Chunk],
    metadata: Mapping[str, str] | None = None,
) -> None:
    """Each chunk becomes a row group."""
    schema = pa.schema([(name, pa.float64()) for name in columns], metadata=metadata)
    with pq.ParquetWriter(path, schema, compression="zstd", use_dictionary=False) as writer:
        for chunk in chunks:
            writer.write_table(pa.table({name: chunk[name] for name in columns}, schema=schema))


def write_parquet(
    path: Path, header: FlightHeader, chunks: Iterable[Rows], summary: Summary
) -> None:
    """Writes rows over `header.columns` in the archive's format, whole or not at all."""
    named = (by_name(rows, header.columns) for rows in chunks)
    with replacing(path) as scratch:
        write_chunks(scratch, header.columns, named, file_metadata(header, summary, ()))


class ArchivedSamples:
    """The samples in a Parquet file, read one row group at a time."""

    def __init__(self, source: Path | BinaryIO) -> None:
        self._file = pq.ParquetFile(source, pre_buffer=False)
        metadata, schema = self._file.metadata, self._file.schema_arrow
        self.columns: tuple[str, ...] = tuple(schema.names)
        self.count: int = metadata.num_rows
        self.description: dict[str, str] = {
            key.decode(): value.decode() for key, value in (schema.metadata or {}).items()
        }
        time = self.columns.index("t")
        groups = (metadata.row_group(i).column(time) for i in range(metadata.num_row_groups))
        # Parquet states a minimum of zero as -0.0, which a page would print.
        self._spans = [(group.statistics.min + 0.0, group.statistics.max) for group in groups]
        self.span: Span = (self._spans[0][0], self._spans[-1][1]) if self._spans else (0.0, 0.0)

    def groups(self, span: Span) -> list[int]:
        return [i for i, (a, b) in enumerate(self._spans) if b >= span[0] and a <= span[1]]

    def group(self, index: int, names: Sequence[str]) -> Chunk:
        table = self._file.read_row_group(index, columns=names, use_threads=False)
        return {name: table[name].to_numpy() for name in names}

    def chunks(self, names: Sequence[str], span: Span) -> Iterator[Chunk]:
        return (self.group(index, names) for index in self.groups(span))


class ArrivingSamples:
    """What has arrived so far of a flight that is not archived yet."""

    def __init__(self, record: Recording) -> None:
        self._record = record
        self.columns = record.header.columns
        self.count = record.count()
        self.span: Span = (self._time(0), self._time(self.count - 1)) if self.count else (0.0, 0.0)

    def chunks(self, names: Sequence[str], span: Span) -> Iterator[Chunk]:
        for first in range(0, self.count, ROW_GROUP):
            rows = self._record.read(first, min(ROW_GROUP, self.count - first))
            yield by_name(rows, self.columns)

    def _time(self, row: int) -> float:
        return float(self._record.read(row, 1)[0, self.columns.index("t")])


MAX_FILL_S = 1.0
_UNMOVED = dict(zip(POSE, (0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0), strict=True))


def forward_filled(samples: Samples, names: Sequence[str], span: Span) -> Iterator[Chunk]:
    """Like `read`, but fills a gap in the pose with its last value, for up to MAX_FILL_S.

    Some logs record position and attitude at different times, and this gives whole poses. Do not
    measure errors on the result.
    """
    latest = {name: (-np.inf, np.nan) for name in names if name in POSE}
    for chunk in read(samples, names, (span[0] - MAX_FILL_S, span[1])):
        t = chunk["t"]
        for name in latest:
            known = np.isfinite(chunk[name])
            times = np.append(latest[name][0], t[known])
            values = np.append(latest[name][1], chunk[name][known])
            last = np.cumsum(known)
            chunk[name] = np.where(t - times[last] <= MAX_FILL_S, values[last], np.nan)
            latest[name] = times[-1], values[-1]
        if (inside := t >= span[0]).any():
            yield {name: column[inside] for name, column in chunk.items()}


def drawable(samples: Samples, names: Sequence[str], span: Span) -> Iterator[Chunk]:
    """A log with no attitude at all is drawn level, and one with no position at the origin."""
    for chunk in forward_filled(samples, names, span):
        for name in set(POSE).difference(samples.columns):
            chunk[name] = np.full(len(chunk["t"]), _UNMOVED[name])
        yield chunk


def channel_names(columns: Sequence[str]) -> list[str]:
    return list(dict.fromkeys([*ERRORS, *(name for name in columns if name != "t")]))
