"""Puts a log's topics on one time axis, pairing each estimate with its setpoint."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from morphquad_backend.logs.log import (
    ATTITUDE,
    POSITION,
    SECOND,
    Columns,
    Log,
    Stamps,
    date_of,
    nothing_found,
    prefixed,
)

MAX_SETPOINT_AGE = SECOND
# Larger than any place on Earth, in metres, or any part of a quaternion.
_ABSURD = 1e8


@dataclass(frozen=True, eq=False)
class Stream:
    """One topic's samples. An estimate may carry the setpoint that was logged with it."""

    name: str
    stamps: Stamps
    columns: Columns

    def take(self, rows: NDArray[np.bool_] | NDArray[np.intp]) -> "Stream":
        return Stream(self.name, self.stamps[rows], {k: v[rows] for k, v in self.columns.items()})


def assemble(
    source_format: str,
    estimates: Sequence[Stream],
    setpoints: Sequence[Stream],
    warnings: list[str],
    span: Sequence[int] = (),
) -> Log:
    """One row for each stamp of an estimate, and for the ends of `span`.

    Nothing is interpolated or held: where position and attitude were logged at different times,
    a row has only one of them, so that each sample counts once in the error.
    """
    estimates = [without_strays(each, warnings) for each in estimates if len(each.stamps)]
    estimates = [_in_order(each, warnings) for each in estimates if len(each.stamps)]
    setpoints = [_in_order(each, warnings) for each in setpoints if len(each.stamps)]
    if not estimates:
        raise nothing_found("position or attitude", warnings)
    stamps = _common_stamps([*(each.stamps for each in estimates), np.array(span, np.int64)])
    columns = {name: np.full(len(stamps), np.nan) for each in estimates for name in each.columns}
    for stream in estimates:
        # Samples that share a stamp take consecutive rows.
        repeat = np.arange(len(stream.stamps)) - np.searchsorted(stream.stamps, stream.stamps)
        rows = np.searchsorted(stamps, stream.stamps) + repeat
        for name, values in stream.columns.items():
            columns[name][rows] = values
    for stream in setpoints:
        last = np.searchsorted(stream.stamps, stamps, "right") - 1
        fresh = (last >= 0) & (stamps - stream.stamps[last] <= MAX_SETPOINT_AGE)
        columns |= {k: np.where(fresh, v[last], np.nan) for k, v in stream.columns.items()}
    origin_s = int(stamps[0]) / SECOND
    return Log(
        source_format,
        {"t": (stamps - stamps[0]) / SECOND, **_plausible(columns, warnings)},
        list(dict.fromkeys(each.name for each in (*estimates, *setpoints))),
        warnings,
        origin_s,
        date_of(origin_s),
    )


def without_strays(stream: Stream, warnings: list[str]) -> Stream:
    """Drops a stamp that is far from its neighbours. A real gap or jump keeps both its sides."""
    if len(stream.stamps) < 5:
        return stream
    seconds = stream.stamps / SECOND
    around = np.median(sliding_window_view(np.pad(seconds, 2, "reflect"), 5), axis=1)
    stray = np.abs(seconds - around) > max(10, 100 * np.median(np.abs(np.diff(seconds))))
    if stray.any():
        warnings.append(f"{stream.name}: samples with a stray stamp were left out ({stray.sum()}).")
    return stream.take(~stray)


def _in_order(stream: Stream, warnings: list[str]) -> Stream:
    if not (backward := int((np.diff(stream.stamps) < 0).sum())):
        return stream
    warnings.append(f"{stream.name}: the time steps back ({backward}×). The samples were sorted.")
    return stream.take(np.argsort(stream.stamps, kind="stable"))


def _common_stamps(streams: Sequence[Stamps]) -> Stamps:
    """Each stamp, as often as it comes in the stream that repeats it most."""
    distinct = np.unique(np.concatenate(streams))
    counts = [np.searchsorted(s, distinct, "right") - np.searchsorted(s, distinct) for s in streams]
    return np.repeat(distinct, np.max(counts, axis=0))


def _plausible(columns: Columns, warnings: list[str]) -> Columns:
    absurd = 0
    for name in columns.keys() & {*POSITION, *ATTITUDE, *prefixed(POSITION + ATTITUDE)}:
        wrong = np.abs(columns[name]) > _ABSURD
        columns[name][wrong] = np.nan
        absurd += int(wrong.sum())
    if absurd:
        warnings.append(f"Impossibly large values were left out ({absurd}).")
    for names in (ATTITUDE, prefixed(ATTITUDE)):
        if names[0] in columns:
            length = np.linalg.norm([columns[name] for name in names], axis=0)
            length[~(length > 1e-6)] = np.nan  # All zeros is how ROS leaves one unset.
            columns |= {name: columns[name] / length for name in names}
    return columns
