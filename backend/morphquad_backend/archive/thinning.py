"""Reduces a flight's samples to what a plot or the 3D view can show."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from morphquad_agent import channels
from morphquad_agent.channels import POSE, REFERENCE_POSE
from morphquad_agent.recorder import Rows
from morphquad_backend.archive.derived import BLOCK_ROWS, QuickSamples, joined
from morphquad_backend.archive.extremes import extreme_rows, paired_extremes
from morphquad_backend.archive.samples import (
    ROW_GROUP,
    Chunk,
    Samples,
    Span,
    channel_names,
    clipped,
    drawable,
    read,
)
from morphquad_backend.errors import BadRequest
from morphquad_backend.models.flights import Series, Track

TRACK_COLUMNS = ("t", *POSE, *REFERENCE_POSE, *channels.ALPHA, *channels.BETA)
# Up to about this many rows, every value keeps its own time.
_EXACT_ROWS = 3 * ROW_GROUP


def check_channels(names: Sequence[str], columns: Sequence[str]) -> None:
    """Raises BadRequest unless a flight with these columns can supply every named channel."""
    known = channel_names(columns)
    if unknown := [name for name in names if name not in known]:
        raise BadRequest(f"no channel {unknown[0]!r}; there are {', '.join(known)}")


def nullable(values: Rows) -> list[float | None]:
    listed: list[float | None] = values.tolist()
    for row in np.flatnonzero(~np.isfinite(values)).tolist():
        listed[row] = None
    return listed


def series(
    samples: Samples, names: Sequence[str], start: float | None, end: float | None, buckets: int
) -> Series:
    """The named channels from `start` to `end` (seconds), thinned to `buckets` time intervals."""
    check_channels(names, samples.columns)
    return thinned(samples, names, clipped(samples, start, end), buckets)


def thinned(samples: Samples, names: Sequence[str], span: Span, buckets: int) -> Series:
    """Keeps each channel's lowest and highest sample in every bucket, so no spike is lost."""
    resolution = 0.0
    rows = len(samples.trace.groups(span)) * ROW_GROUP if isinstance(samples, QuickSamples) else 0
    if isinstance(samples, QuickSamples) and rows > _EXACT_ROWS and span[1] > span[0]:
        coarse = rows - 2 * ROW_GROUP >= BLOCK_ROWS * buckets
        kept, resolution = _paired(samples, names, span, buckets, coarse)
    else:
        kept = _exact(samples, names, span, buckets)
    table = joined([dict.fromkeys(("t", *names), np.empty(0)), *kept])
    return Series(
        t=table["t"].tolist(),
        channels={name: nullable(table[name]) for name in names},
        resolution_s=resolution,
    )


def _exact(samples: Samples, names: Sequence[str], span: Span, buckets: int) -> list[Chunk]:
    kept, length = [], span[1] - span[0]
    for chunk in read(samples, names, span):
        share = float(np.ptp(chunk["t"])) / length if length > 0 else 1.0
        rows = extreme_rows([chunk[name] for name in names], math.ceil(buckets * share))
        kept.append({name: column[rows] for name, column in chunk.items()})
    return kept


def _paired(
    samples: QuickSamples, names: Sequence[str], span: Span, buckets: int, coarse: bool
) -> tuple[list[Chunk], float]:
    """Two rows a bucket, and how far a value may have moved in time."""
    width = (span[1] - span[0]) / buckets

    def reduced(chunk: Chunk) -> Chunk:
        return paired_extremes(chunk, np.minimum((chunk["t"] - span[0]) // width, buckets - 1))

    def finely(part: Span) -> list[Chunk]:
        return [reduced(chunk) for chunk in read(samples, names, part)]

    middle, longest_block = [], 0.0
    stored = ["t", *(name for name in names if name in samples.columns)]
    for pairs in samples.overview.chunks(stored, span) if coarse else ():
        firsts, lasts = pairs["t"][::2], pairs["t"][1::2]
        if (within := (firsts >= span[0]) & (lasts <= span[1])).any():
            longest_block = max(longest_block, float((lasts - firsts)[within].max()))
            rows, absent = np.repeat(within, 2), np.full(len(pairs["t"]), np.nan)
            middle.append(reduced({name: pairs.get(name, absent)[rows] for name in ("t", *names)}))
    if middle:  # The blocks that the span's ends cut through are read in full.
        head, tail = (span[0], middle[0]["t"][0]), (middle[-1]["t"][-1], span[1])
        pieces = [*finely(head), *middle, *finely(tail)]
    else:
        pieces = finely(span)
    if not pieces:
        return [], 0.0
    table = reduced(joined(pieces))
    # A bucket with one sample gave it twice.
    bits = np.array(list(table.values())).view(np.int64)
    fresh = np.concatenate([[True], (bits[:, 1:] != bits[:, :-1]).any(axis=0)])
    return [{name: column[fresh] for name, column in table.items()}], width + longest_block


def track(
    samples: Samples, points: int, start: float | None = None, end: float | None = None
) -> Track:
    """Up to `points` poses, evenly spaced from `start` to `end` (seconds), for the 3D view.

    Positions are in metres, east-north-up. Quaternions are w, x, y, z, from body to world.
    """
    span = clipped(samples, start, end)
    wanted, kept = np.linspace(*span, points), [np.empty((0, len(TRACK_COLUMNS)))]
    for chunk in drawable(samples, TRACK_COLUMNS, span):
        due, wanted = np.split(wanted, [np.searchsorted(wanted, chunk["t"][-1], side="right")])
        rows = np.unique(np.searchsorted(chunk["t"], due))
        kept.append(np.column_stack([chunk[name][rows] for name in TRACK_COLUMNS]))
    table = np.concatenate(kept).round(6)
    table = table[np.isfinite(table[:, : 1 + len(POSE)]).all(axis=1)]

    def vectors(names: Sequence[str]) -> list[Any]:
        block = table[:, [TRACK_COLUMNS.index(name) for name in names]]
        return [row if math.isfinite(sum(row)) else None for row in block.tolist()]

    return Track(
        t=table[:, 0].tolist(),
        position=vectors(POSE[:3]),
        quaternion=vectors(POSE[3:]),
        reference_position=vectors(REFERENCE_POSE[:3]),
        reference_quaternion=vectors(REFERENCE_POSE[3:]),
        alpha=vectors(channels.ALPHA),
        beta=vectors(channels.BETA),
    )
