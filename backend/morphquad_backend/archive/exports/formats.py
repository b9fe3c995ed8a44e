"""Chooses the writer for a format."""

from collections.abc import Generator
from typing import BinaryIO

from morphquad_backend.archive.exports import text
from morphquad_backend.archive.exports.mcap_file import mcap
from morphquad_backend.archive.store import Archive
from morphquad_backend.errors import Conflict
from morphquad_backend.models.comparisons import ExportFormat
from morphquad_backend.models.flights import Flight
from morphquad_backend.storage.files import BLOCK_BYTES

Pieces = Generator[bytes, None, None]

ENDINGS_AND_TYPES: dict[ExportFormat, tuple[str, str]] = {
    "csv": (".csv", "text/csv"),
    "parquet": (".parquet", "application/vnd.apache.parquet"),
    "tum": (".tum", "text/plain"),
    "tum-reference": ("-reference.tum", "text/plain"),
    "mcap": (".mcap", "application/octet-stream"),
    "svg": (".svg", "image/svg+xml"),
    "html": (".html", "text/html"),
}


def blocks(file: BinaryIO) -> Pieces:
    """Yields the file's content in blocks, and then closes it."""
    with file:
        while block := file.read(BLOCK_BYTES):
            yield block


def exported(archive: Archive, flight: Flight, form: ExportFormat) -> Pieces:
    """Yields a flight in a data format (not SVG or HTML). Any refusal precedes the first piece."""
    if form == "parquet":
        yield from blocks(archive.file(flight.id))
        return
    with archive.samples(flight.id) as samples:
        columns = samples.trace.columns
        if form == "csv":
            yield from text.csv(samples, columns)
        elif form == "mcap":
            yield from mcap(flight, samples, columns, samples.trace.description)
        else:
            prefix, what = ("", "estimate") if form == "tum" else ("ref_", "reference")
            lines = text.tum(samples, prefix)
            if (first := next(lines, None)) is None:
                raise Conflict(
                    f"TUM needs whole poses, and this flight's {what} never has both a position "
                    "and an attitude; export CSV instead"
                )
            yield first
            yield from lines
