"""Thinning that keeps every spike."""

from typing import Any

import numpy as np
from tsdownsample import MinMaxDownsampler

from morphquad_agent.recorder import Rows


def extreme_rows(columns: list[Rows], buckets: int) -> Any:
    """The first row, the last, and those of each column's lowest and highest in every bucket."""
    count, points = len(columns[0]), 2 * max(buckets, 2)
    if count <= points:
        return np.arange(count)
    downsampler = MinMaxDownsampler()  # type: ignore[no-untyped-call]
    picks = [
        downsampler.downsample(np.ascontiguousarray(column), n_out=points).astype(np.int64)
        for column in columns
    ]
    return np.unique(np.concatenate([[0, count - 1], *picks]))


def paired_extremes(chunk: dict[str, Rows], buckets: Any) -> dict[str, Rows]:
    """Two rows for each run of equal `buckets`, at its first time and its last.

    They hold each column's lowest and highest value, in the order in which these came.
    """
    count = len(buckets)
    starts = np.concatenate([[0], np.flatnonzero(np.diff(buckets)) + 1])
    sizes, rows = np.diff(starts, append=count), np.arange(count)

    def first_row(column: Rows, values: Rows) -> Any:
        matches = column == np.repeat(values, sizes)
        return np.minimum.reduceat(np.where(matches, rows, count), starts)

    def pair(name: str, column: Rows) -> tuple[Rows, Rows]:
        if name == "t":
            return column[starts], column[starts + sizes - 1]
        low, high = np.fmin.reduceat(column, starts), np.fmax.reduceat(column, starts)
        rising = first_row(column, low) <= first_row(column, high)
        return np.where(rising, low, high), np.where(rising, high, low)

    return {name: np.column_stack(pair(name, column)).ravel() for name, column in chunk.items()}
