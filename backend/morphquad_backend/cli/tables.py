"""Writes a table of numbers as CSV, whole or not at all."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pyarrow as pa
import pyarrow.csv

from morphquad_agent.durable import replacing
from morphquad_agent.recorder import Rows
from morphquad_backend.errors import StationError


@contextmanager
def csv_output(
    path: Path, columns: Sequence[str], mission: str
) -> Iterator[Callable[[Rows], None]]:
    """Yields a function that appends rows. An unwritable path fails before any work is done."""
    if path.is_file() and path.resolve() == Path(mission).resolve():
        raise StationError(f"{path} is the mission itself; choose another output")
    try:
        with ExitStack() as stack:
            # A pipe or a device cannot be replaced, and a directory fails to open.
            special = path.exists() and not path.is_file()
            target = path if special else stack.enter_context(replacing(path.resolve()))
            file = stack.enter_context(target.open("wb"))
            file.write(",".join(columns).encode() + b"\n")
            options = pyarrow.csv.WriteOptions(include_header=False)
            yield lambda rows: pyarrow.csv.write_csv(
                pa.table(list(rows.T), names=list(columns)), file, options
            )
    except OSError as error:
        raise StationError(f"cannot write {path}: {error.strerror or error}") from None
