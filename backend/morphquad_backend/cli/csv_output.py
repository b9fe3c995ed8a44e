"""Writes a table of numbers as CSV, whole or not at all."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import pyarrow as pa
import pyarrow.csv

from morphquad_agent.recorder import Rows
from morphquad_backend.cli.output import output_file
from morphquad_backend.errors import StationError


@contextmanager
def csv_output(
    path: Path, columns: Sequence[str], mission: str
) -> Iterator[Callable[[Rows], None]]:
    """Yields a function that appends rows. An unwritable path fails before any work is done."""
    if path.is_file() and path.resolve() == Path(mission).resolve():
        raise StationError(f"{path} is the mission itself; choose another output")
    with output_file(path) as file:
        file.write(",".join(columns).encode() + b"\n")
        options = pyarrow.csv.WriteOptions(include_header=False)
        yield lambda rows: pyarrow.csv.write_csv(
            pa.table(list(rows.T), names=list(columns)), file, options
        )
