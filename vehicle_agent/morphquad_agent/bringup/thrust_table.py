"""Reads throttle and thrust from the table that a thrust stand wrote."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from morphquad_missions.compiled import Array
from morphquad_missions.documents.wording import quoted
from morphquad_missions.tables.layout import Column
from morphquad_missions.tables.reader import NotATable, Table, decode_table, read_table, refusal

MAX_BYTES = 10 * 1024 * 1024

_G = 9.80665
_NEWTONS = {"n": 1.0, "newtons": 1.0, "kgf": _G, "kg": _G, "gf": _G / 1000, "g": _G / 1000}
_NEWTONS |= {"lbf": 0.45359237 * _G, "ozf": 0.45359237 * _G / 16}
_THRUST = re.compile(rf"(?:thrust|force)(?:in)?({'|'.join(_NEWTONS)})?")
_THROTTLE = re.compile("(?:throttle|escsignal|esc|pwm|u)(?:in)?(percent|pct)?")
_MICROSECONDS = ("us", "µs", "μs")
_EXAMPLE = "Head the columns `throttle (%)` and `thrust (N)`."


@dataclass(frozen=True)
class Readings:
    throttle: Array
    """From 0 to 1."""
    thrust_n: Array
    notes: list[str]


def read_readings(path: Path, pwm_us: tuple[float, float] | None = None) -> Readings:
    """`pwm_us` are the pulse widths of no throttle and of full. Raises MissionError."""
    with path.open("rb") as file:
        text = decode_table(file.read(MAX_BYTES + 1), MAX_BYTES)
    try:
        table = read_table(text)
    except NotATable:  # Only now, since a line above a wide table may hold two numbers.
        table = read_table(text, least_columns=2)
    notes = list(table.notes)
    throttle, thrust = _throttle(table, pwm_us, notes), _thrust(table)
    whole = np.isfinite(throttle) & np.isfinite(thrust)
    if not whole.all():
        count, first = (~whole).sum(), table.lines[~whole][0]
        notes.append(f"Rows with an empty cell are left out: {count}, the first on line {first}.")
    return Readings(throttle[whole], thrust[whole], notes)


def _find(table: Table, pattern: re.Pattern[str], what: str) -> tuple[int, Column, str]:
    """The column's index, the column, and its unit."""
    found = [
        (index, column, column.unit or match[1] or "")
        for index, column in enumerate(table.columns)
        if (match := pattern.fullmatch(column.name))
    ]
    if not found:
        raise refusal(f"no column is headed {what}", suggestion=_EXAMPLE)
    if len(found) > 1:
        titles = " and ".join(quoted(column.title) for _, column, _ in found[:2])
        raise refusal(f"both {titles} could be the {what}", suggestion="Rename one of them.")
    return found[0]


def _thrust(table: Table) -> Array:
    index, column, unit = _find(table, _THRUST, "thrust")
    if unit not in _NEWTONS:
        raise refusal(
            f"the heading {quoted(column.title)} gives no known unit",
            suggestion="Add one in brackets: N, kgf, gf, lbf or ozf.",
        )
    newtons = table.numbers(index) * _NEWTONS[unit]
    _refuse_outside(table, newtons, -1e4, 1e4, "this thrust is beyond 10 kN")
    return newtons


def _throttle(table: Table, pwm_us: tuple[float, float] | None, notes: list[str]) -> Array:
    index, column, unit = _find(table, _THROTTLE, "throttle")
    values = table.numbers(index)
    known = values[np.isfinite(values)]
    typical = float(np.median(known)) if len(known) else 0.0
    if unit in ("percent", "pct") or "%" in column.title:
        low, high = 0.0, 100.0
    elif pwm_us:
        low, high = pwm_us
    elif unit in _MICROSECONDS or typical > 100:
        raise refusal(
            f"{quoted(column.title)} holds pulse widths",
            suggestion="Give those of no throttle and of full, as set in PX4: --pwm 1000 2000.",
        )
    elif typical > 1:
        low, high = 0.0, 100.0
        notes.append("The throttle has no unit, and is taken as a percentage.")
    else:
        low, high = 0.0, 1.0
    _refuse_outside(table, values, low, high, f"this throttle is outside {low:g} to {high:g}")
    return (values - low) / (high - low)


def _refuse_outside(table: Table, values: Array, low: float, high: float, message: str) -> None:
    if (outside := (values < low) | (values > high)).any():
        raise refusal(message, int(table.lines[outside][0]))
