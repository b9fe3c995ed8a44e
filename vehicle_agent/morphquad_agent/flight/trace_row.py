"""Writes one row of the trace, with code that is generated from the table of channels."""

import math
from collections.abc import Callable, Iterable
from typing import Any, cast

import numpy as np

from morphquad_agent.control.state import Controller
from morphquad_agent.flight.failsafes import Watch
from morphquad_agent.flight.playhead import Playhead
from morphquad_agent.flight.steering import Steering
from morphquad_agent.signals import ActuatorCommand, State, Truth
from morphquad_agent.trace import CHANNELS, Channel
from morphquad_missions.compiled import compiled
from morphquad_missions.reference import Reference

# What a channel's `source` and `when` may name, in the order of `write_row`'s arguments.
_SAMPLES = {
    "t": 0.0,
    "state": State(),
    "reference": Reference(),
    "command": ActuatorCommand(),
    "truth": Truth(),
    "controller": Controller(),
    "watch": Watch(),
    "head": Playhead(),
    "steering": Steering(),
}


def row_writer(channels: Iterable[Channel]) -> Callable[..., None]:
    """A compiled function of a row and the tick's records, with one assignment for each column.

    Raises ValueError for a channel that names no field, or has the wrong number of columns.
    """
    values = [value for channel in channels for value in _expressions(channel)]
    lines = [f"def write_row(row, {', '.join(_SAMPLES)}):"]
    lines += [f"    row[{index}] = {value}" for index, value in enumerate(values)]
    names: dict[str, Any] = {"__name__": __name__, "nan": math.nan}
    exec("\n".join(lines), names)
    return cast(Callable[..., None], compiled(names["write_row"]))


def _expressions(channel: Channel) -> list[str]:
    """One for each column. They are tried here, since compiled code does not check indices."""
    count = len(channel.columns)
    try:
        sample, _ = eval(f"({channel.source}), ({channel.when})", dict(_SAMPLES))
    except (AttributeError, NameError, IndexError) as error:
        raise ValueError(f"The channel {channel.columns[0]} cannot be read: {error}") from error
    if np.shape(sample) != (() if count == 1 else (count,)):
        raise ValueError(f"{channel.source} does not fit the columns {', '.join(channel.columns)}.")
    values = [f"({channel.source})" + (f"[{k}]" if count > 1 else "") for k in range(count)]
    return [f"{value} if {channel.when} else nan" if channel.when else value for value in values]


write_row = row_writer(CHANNELS)
