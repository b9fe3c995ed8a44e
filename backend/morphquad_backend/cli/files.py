"""Writes a command's output file, whole or not at all."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import BinaryIO

from morphquad_agent.durable import replacing
from morphquad_backend.errors import StationError


@contextmanager
def output_file(path: Path) -> Iterator[BinaryIO]:
    """An unwritable path fails before any work is done."""
    try:
        with ExitStack() as stack:
            # A pipe or a device cannot be replaced, and a directory fails to open.
            special = path.exists() and not path.is_file()
            target = path if special else stack.enter_context(replacing(path.resolve()))
            yield stack.enter_context(target.open("wb"))
    except OSError as error:
        raise StationError(f"cannot write {path}: {error.strerror or error}") from None
