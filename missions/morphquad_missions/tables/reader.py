"""Reads a delimited table. A column becomes numbers only when it is asked for."""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from morphquad_missions.compiled import Array
from morphquad_missions.documents.decoding import MAX_BYTES, decode_bytes, decode_text
from morphquad_missions.documents.wording import quoted
from morphquad_missions.errors import MissionError, Problem
from morphquad_missions.tables.layout import (
    CELL_ERROR,
    COMMENT_MARKS,
    NUMBER,
    SPACES,
    Column,
    Layout,
    find_layout,
    split,
)

MAX_TABLE_BYTES = 100 * 1024 * 1024

_NO_VALUE = r"(?i)^(|-?nan|null|none|n/?a|#n/a)$"
_GROUPED_DIGITS = r"^[-+]?[1-9][0-9]{0,2},[0-9]{3}$"
_NOT_A_ROW = rf'^[\s\x{{a0}},;|"]*$|^\s*({"|".join(COMMENT_MARKS)})'
_DATE = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d")


class NotATable(MissionError):
    """The text holds no rows of numbers."""


def refusal(message: str, line: int | None = None, suggestion: str | None = None) -> MissionError:
    """An error about a table, to be raised. `line` counts from 1."""
    return MissionError([Problem(message, line=line, suggestion=suggestion)])


@dataclass(frozen=True, eq=False)
class Table:
    """A file of numbers that has been split into rows and columns."""

    layout: Layout
    lines: NDArray[np.int64]
    """The line of each row in the file, from 1."""
    notes: tuple[str, ...]
    _cells: Any
    _row_starts: NDArray[np.int64]

    @property
    def columns(self) -> tuple[Column, ...]:
        return self.layout.columns

    def numbers(self, index: int) -> Array:
        """One column, with NaN for an empty cell."""
        typed = self._column(index)
        cells = pc.if_else(pc.equal(typed, ""), None, typed)
        if self._has_decimal_commas:
            self._refuse_first(
                index,
                pc.match_substring(typed, "."),
                "has a point, though other numbers have a decimal comma",
                "Use one decimal mark throughout, and no thousands separator.",
            )
            cells = pc.replace_substring(cells, ",", ".")
        try:
            values = cells.cast(pa.float64())
        except pa.ArrowInvalid:
            empty = pc.match_substring_regex(typed, _NO_VALUE)
            readable = pc.or_(empty, pc.match_substring_regex(typed, f"^({NUMBER})$"))
            advice = "Write a plain number, with no unit or thousands separator."
            self._refuse_first(index, pc.invert(readable), "is not a number", advice)
            cells = pc.replace_substring_regex(pc.if_else(empty, None, cells), "^[−–]", "-")
            values = pc.replace_substring(cells, ",", ".").cast(pa.float64())
        self._refuse_first(index, pc.is_inf(values), "is not a finite number", None)
        return np.array(values.to_numpy(zero_copy_only=False), float)

    def dates(self, index: int) -> Array | None:
        """Seconds since 1970, if the column holds ISO 8601 dates and times."""
        cells = self._column(index)
        if not _DATE.match(cells[0].as_py()):
            return None
        for kind in (pa.timestamp("ns"), pa.timestamp("ns", "UTC")):
            try:
                stamps = pc.replace_substring(cells, ",", ".").cast(kind).cast(pa.int64())
            except pa.ArrowInvalid:
                continue
            return np.asarray(stamps.to_numpy() / 1e9)
        raise refusal(f"{self._title(index)} does not hold a date and time in every row")

    @cached_property
    def _has_decimal_commas(self) -> bool:
        cells = self._cells.filter(pc.match_substring(self._cells, ","))
        cells = cells.filter(pc.match_substring_regex(cells, f"^({NUMBER})$"))
        grouped = pc.all(pc.match_substring_regex(cells, _GROUPED_DIGITS)).as_py()
        # Spreadsheets separate with semicolons only where the comma is the decimal mark.
        if grouped and self.layout.delimiter != ";":
            place = pc.index(self._cells, cells[0]).as_py()
            raise refusal(
                f"the comma in {quoted(cells[0].as_py())} could mark decimals or thousands",
                int(self.lines[np.searchsorted(self._row_starts, place, "right") - 1]),
                "Write numbers with a point, and no thousands separator.",
            )
        return len(cells) > 0

    def _column(self, index: int) -> Any:
        return self._cells.take(self._row_starts + index)

    def _title(self, index: int) -> str:
        return f"column {quoted(self.columns[index].title) if self.columns else index + 1}"

    def _refuse_first(self, index: int, wrong: Any, fault: str, suggestion: str | None) -> None:
        if (row := pc.index(wrong, True).as_py()) >= 0:
            cell = quoted(self._column(index)[row].as_py())
            message = f"{cell} in {self._title(index)} {fault}"
            raise refusal(message, int(self.lines[row]), suggestion)


def decode_table(content: bytes, limit: int = MAX_TABLE_BYTES) -> str:
    """Text with LF line ends. A table may be far larger than a document."""
    if len(content) > limit:
        raise refusal(f"the file is larger than the limit of {limit >> 20} MB")
    if len(content) <= MAX_BYTES:
        return decode_text(content)
    text = decode_bytes(content).lstrip("\ufeff").rstrip("\x1a")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def read_table(text: str, least_columns: int = 3) -> Table:
    """Rows of at least that many numbers, under any title, comment and header lines."""
    lines = text.split("\n")
    layout = find_layout(lines, least_columns)
    if layout is None:
        raise NotATable([Problem("the file holds no rows of numbers")])
    body = pa.array(lines[layout.first_row :], pa.large_string())
    # Joined files repeat their header.
    skipped = pc.or_(pc.match_substring_regex(body, _NOT_A_ROW), pc.equal(body, layout.header))
    skipped = pc.and_not(skipped, pc.match_substring_regex(body, CELL_ERROR))
    numbers = np.flatnonzero(~skipped.to_numpy(zero_copy_only=False)) + layout.first_row + 1
    rows = _split_rows(body.filter(pc.invert(skipped)), layout.delimiter)
    cells = pc.utf8_trim_whitespace(rows.flatten())
    offsets = rows.offsets.to_numpy().astype(np.int64)
    starts, counts = offsets[:-1], np.diff(offsets)

    notes = []
    if len(counts) > 1 and counts[-1] < layout.width:
        notes.append(f"Line {numbers[-1]} is left out: it is incomplete, as in a cut-off file.")
        starts, counts, numbers = starts[:-1], counts[:-1], numbers[:-1]
    wrong = counts < layout.width
    if (counts > layout.width).any():
        filled = np.concatenate([[0], np.cumsum(pc.binary_length(cells).to_numpy() > 0)])
        wrong |= filled[starts + counts] > filled[starts + np.minimum(counts, layout.width)]
    if wrong.any():
        row = int(wrong.argmax())
        commas = layout.delimiter == "," and counts[row] > layout.width
        raise refusal(
            f"this row has {counts[row]} values, but the table has {layout.width} columns",
            int(numbers[row]),
            "If these are decimal commas, write points, or separate columns with semicolons."
            if commas
            else "Give every row one value for each column.",
        )
    return Table(layout, numbers, tuple(notes), cells, starts)


def _split_rows(rows: Any, delimiter: str) -> Any:
    if pc.any(pc.match_substring(rows, '"')).as_py():
        return pa.array([split(row, delimiter) for row in rows.to_pylist()])
    if delimiter == SPACES:
        return pc.utf8_split_whitespace(pc.utf8_trim_whitespace(rows))
    return pc.split_pattern(rows, delimiter)
