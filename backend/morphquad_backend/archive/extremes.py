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
