"""A flight's samples, read a chunk at a time so that memory does not grow with its length."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Protocol

import pyarrow as pa
import pyarrow.parquet as pq

from morphquad_agent.durable import replacing
from morphquad_agent.link.events import FlightEvent
from morphquad_agent.metrics import Summary
from morphquad_agent.recorder import FlightHeader, Record, Rows, by_name

FORMAT_VERSION = 1
ROW_GROUP = 8192
Chunk = dict[str, Rows]
Span = tuple[float, float]


class Samples(Protocol):
    columns: tuple[str, ...]
    count: int
    span: Span

    def chunks(self, names: Sequence[str], span: Span) -> Iterator[Chunk]:
        """At least the named columns, for at least the rows in the span."""


def write_parquet(
    path: Path,
    header: FlightHeader,
    chunks: Iterable[Rows],
    summary: Summary,
    events: Sequence[FlightEvent] = (),
) -> None:
    """The file describes itself, so it is of use without the index."""
    columns = header.columns
    metadata = {
        "morphquad.format": str(FORMAT_VERSION),
        "morphquad.header": header.model_dump_json(),
        "morphquad.summary": summary.model_dump_json(),
        "morphquad.events": f"[{','.join(event.model_dump_json() for event in events)}]",
    }
    schema = pa.schema([(name, pa.float64()) for name in columns], metadata=metadata)
    with (
        replacing(path) as scratch,
        pq.ParquetWriter(scratch, schema, compression="zstd", use_dictionary=False) as writer,
    ):
        for rows in chunks:
            writer.write_table(pa.table(by_name(rows, columns), schema=schema))


class ArchivedSamples:
    def __init__(self, path: Path) -> None:
        self._file = pq.ParquetFile(path)
        metadata = self._file.metadata
        self.columns: tuple[str, ...] = tuple(self._file.schema_arrow.names)
        self.count: int = metadata.num_rows
        time = self.columns.index("t")
        groups = (metadata.row_group(i).column(time) for i in range(metadata.num_row_groups))
        self._spans = [(group.statistics.min, group.statistics.max) for group in groups]
        self.span: Span = (self._spans[0][0], self._spans[-1][1]) if self._spans else (0.0, 0.0)

    def chunks(self, names: Sequence[str], span: Span) -> Iterator[Chunk]:
        for index, (first, last) in enumerate(self._spans):
            if last >= span[0] and first <= span[1]:
                table = self._file.read_row_group(index, columns=names)
                yield {name: table[name].to_numpy() for name in names}


class ArrivingSamples:
    """What has arrived so far of a flight that is not archived yet."""

    def __init__(self, record: Record) -> None:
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
