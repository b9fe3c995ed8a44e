"""PX4 parameters in the text format that QGroundControl loads and saves."""

import math
import re
from collections.abc import Mapping
from pathlib import Path

from pymavlink.dialects.v20 import common as mavlink

from morphquad_missions.documents.decoding import decode_text
from morphquad_missions.errors import MissionError, Problem

MAX_BYTES = 1_000_000

_NAME = re.compile(r"[A-Z][A-Z0-9_]{0,15}")
_INTEGER, _FLOAT = mavlink.MAV_PARAM_TYPE_INT32, mavlink.MAV_PARAM_TYPE_REAL32
_LARGEST_FLOAT = 3.4e38
_LAYOUT = "Write the vehicle id, the component id, the name, the value and the type (6 or 9)."


def format_parameters(values: Mapping[str, float], system_id: int, comment: str) -> str:
    """An `int` is written as PX4's integer type, and anything else as its float."""
    lines = [f"# {line}".rstrip() for line in [*comment.splitlines(), ""]]
    lines.append("# Vehicle-Id Component-Id Name Value Type")
    for name, value in values.items():
        text, kind = (str(value), _INTEGER) if isinstance(value, int) else (f"{value:.9g}", _FLOAT)
        lines.append(f"{system_id}\t1\t{name}\t{text}\t{kind}")
    return "\n".join(lines) + "\n"


def read_parameters(path: Path) -> dict[str, int | float]:
    """The autopilot's parameters in a file. Raises MissionError with the line at fault."""
    with path.open("rb") as file:
        data = file.read(MAX_BYTES + 1)
    try:
        if len(data) > MAX_BYTES:
            raise MissionError([Problem("a parameter file may have at most 1 MB")])
        return _parse(decode_text(data))
    except MissionError as error:
        raise MissionError(error.problems, str(path)) from None


def _parse(text: str) -> dict[str, int | float]:
    values: dict[str, int | float] = {}
    for number, line in enumerate(text.splitlines(), 1):
        if not (fields := line.partition("#")[0].split()):
            continue
        try:
            if len(fields) != 5 or not (fields[0].isdecimal() and fields[1].isdecimal()):
                raise ValueError("this is not a parameter's line")
            # A saved file also holds the parameters of cameras and other components.
            if fields[1] == "1":
                name, value = fields[2], _value(*fields[2:])
                if values.setdefault(name, value) != value:
                    raise ValueError(f"{name} was given another value earlier")
        except ValueError as error:
            raise MissionError([Problem(str(error), line=number, suggestion=_LAYOUT)]) from None
    if not values:
        raise MissionError([Problem("the file holds no parameters", suggestion=_LAYOUT)])
    return values


def _value(name: str, text: str, kind: str) -> int | float:
    if not _NAME.fullmatch(name):
        raise ValueError(f"{name[:40]!r} is not a parameter's name")
    if kind not in (str(_INTEGER), str(_FLOAT)):
        raise ValueError(f"{name} has the type {kind[:20]!r}, which PX4 does not use")
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not abs(value) < _LARGEST_FLOAT or "_" in text:
        raise ValueError(
            f"the value of {name}, {text[:40]!r}, is not a number with a decimal point"
        )
    if kind == str(_FLOAT):
        return value
    if not (value.is_integer() and -(2**31) <= value < 2**31):
        raise ValueError(f"{name} is a 32-bit integer, and cannot be {text[:40]}")
    return int(value)
