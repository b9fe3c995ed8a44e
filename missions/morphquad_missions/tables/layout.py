"""Finds a table's delimiter, header and first row among its opening lines."""

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass

NUMBER = r"[-+−–]?([0-9]+([.,][0-9]*)?|[.,][0-9]+)([eE][-+]?[0-9]+)?"
COMMENT_MARKS = ("#", "%", "//", '"#')
# A spreadsheet's error starts like a comment, but its row is data.
CELL_ERROR = r'^\s*"?#(DIV/0!|N/A|NAME\?|NULL!|NUM!|REF!|VALUE!)'
SPACES = " "

_HEAD_LINES = 300
# A tie goes to the earlier one, as a comma may also be a decimal mark.
_DELIMITERS = ("\t", ";", ",", "|", SPACES)
_NUMERIC = re.compile(rf"{NUMBER}|nan", re.IGNORECASE)
_BRACKETED_UNIT = re.compile(r"(.*?)\s*[\[(]([^\[\]()]*)[\])]")
_TRAILING_UNIT = re.compile(
    r"(.+?)(?:_| in | ?/ ?| )(m[_/]s|[mnuµμ]?s|[nu]?sec|seconds|[cmk]?m|ft|deg|degrees|rad|°)"
)
_UNIT_ALONE = re.compile(r"[\[(].*[\])]|[mnuµμ]?s|sec|[cmk]?m|ft|deg|rad|°|m/s|-|")
_WORD_WITH_UNIT = re.compile(r"[^\s\[(]+(?:\s*[\[(][^\])]*[\])])?")
_LONGEST_NAME = 200


@dataclass(frozen=True)
class Column:
    """One column's heading, split into its name and its unit."""

    title: str
    """As typed."""
    name: str
    """In lower case, with only its letters and digits, and without the unit."""
    unit: str


@dataclass(frozen=True)
class Layout:
    delimiter: str
    first_row: int
    width: int
    columns: tuple[Column, ...]
    """Empty if there is no header."""
    header: str


def split(line: str, delimiter: str) -> list[str]:
    if delimiter == SPACES:
        return [cell.strip('"') for cell in line.split()]
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        cells = line.split(delimiter)
    return [cell.strip() for cell in cells]


def find_layout(lines: Sequence[str], least_columns: int) -> Layout | None:
    """None if the opening lines hold no row of numbers."""
    head = [line[:100_000] for line in lines[:_HEAD_LINES]]
    shares = {
        mark: [_numeric_share(line, mark, least_columns) for line in head] for mark in _DELIMITERS
    }
    delimiter = max(_DELIMITERS, key=lambda mark: sum(shares[mark]))
    first = next((index for index, share in enumerate(shares[delimiter]) if share), None)
    if first is None:
        return None
    width = len(_trimmed(split(head[first], delimiter)))
    while first and _is_patchy_row(head[first - 1], head[first], delimiter):
        first -= 1
    above = [line for line in head[:first] if any(_titles(line, delimiter))]
    units: list[str] = []
    if len(above) > 1 and all(map(_UNIT_ALONE.fullmatch, _titles(above[-1].lower(), delimiter))):
        units = _titles(above.pop(), delimiter)
    for line in reversed(above):
        titles = _titles(line, delimiter)
        # A sentence splits at its spaces too, so there only the right count makes a header.
        if len(titles) == width or (delimiter != SPACES and len(titles) >= least_columns):
            units += [""] * len(titles)
            columns = tuple(map(_column, titles, units))
            return Layout(delimiter, first, len(columns), columns, line)
    return Layout(delimiter, first, width, (), "")


def _numeric_share(line: str, delimiter: str, least_columns: int) -> float:
    if line.lstrip().startswith(COMMENT_MARKS) and not re.match(CELL_ERROR, line):
        return 0.0
    cells = [cell for cell in split(line, delimiter) if cell]
    count = sum(bool(_NUMERIC.fullmatch(cell)) for cell in cells)
    return count / len(cells) if count >= least_columns and 2 * count >= len(cells) else 0.0


def _is_patchy_row(line: str, row: str, delimiter: str) -> bool:
    """Too few of its cells are numbers to make a row, yet too many to make a header."""
    as_wide = len(split(line, delimiter)) == len(split(row, delimiter))
    return as_wide and _numeric_share(line, delimiter, 1) > 0


def _titles(line: str, delimiter: str) -> list[str]:
    line = line.lstrip("#%/ ")
    if delimiter == SPACES:
        return [word.strip('"') for word in _WORD_WITH_UNIT.findall(line)]
    return _trimmed(split(line, delimiter))


def _trimmed(cells: list[str]) -> list[str]:
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _column(title: str, unit: str) -> Column:
    name = " ".join(title[:_LONGEST_NAME].lower().split())
    if parts := _BRACKETED_UNIT.fullmatch(name) or _TRAILING_UNIT.fullmatch(name):
        name, unit = parts.groups()
    return Column(title, re.sub(r"[\W_]", "", name), unit.lower().strip("[]() -"))
