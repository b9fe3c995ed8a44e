"""Reduces a flight's samples to what a plot or the 3D view can show."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from morphquad_agent.link import channels
from morphquad_agent.link.channels import ERROR_CHANNELS, POSE, REFERENCE_POSE
from morphquad_agent.metrics import tracking_errors
from morphquad_agent.recorder import by_name
from morphquad_backend.api.models.flights import Series, Track
from morphquad_backend.archive.extremes import extreme_rows
from morphquad_backend.archive.samples import Samples
from morphquad_backend.errors import BadRequest

TRACK_COLUMNS = ("t", *POSE, *REFERENCE_POSE, *channels.ALPHA, *channels.BETA)


def channel_names(columns: Sequence[str]) -> list[str]:
    return [*ERROR_CHANNELS, *(name for name in columns if name != "t")]


def series(
    samples: Samples, names: Sequence[str], start: float | None, end: float | None, buckets: int
) -> Series:
    """Keeps each channel's lowest and highest sample in every bucket, so no spike is lost."""
    known = channel_names(samples.columns)
    if unknown := [name for name in names if name not in known]:
        raise BadRequest(f"no channel {unknown[0]!r}; there are {', '.join(known)}")
    if start is not None and end is not None and start > end:
        raise BadRequest(f"start ({start:g}) is after end ({end:g})")
    first = samples.span[0] if start is None else max(start, samples.span[0])
    last = samples.span[1] if end is None else min(end, samples.span[1])
    stored = {"t", *names}.difference(ERROR_CHANNELS)
    with_errors = not set(names).isdisjoint(ERROR_CHANNELS)
    if with_errors:
        stored.update(POSE, REFERENCE_POSE)

    kept = [np.empty((0, 1 + len(names)))]
    for chunk in samples.chunks(sorted(stored), (first, last)):
        inside = (chunk["t"] >= first) & (chunk["t"] <= last)
        if not inside.any():
            continue
        chunk = {name: chunk[name][inside] for name in stored}
        if with_errors:
            chunk |= by_name(channels.error_channels(tracking_errors(chunk)), ERROR_CHANNELS)
        share = float(np.ptp(chunk["t"])) / (last - first) if last > first else 1.0
        rows = extreme_rows([chunk[name] for name in names], math.ceil(buckets * share))
        kept.append(np.column_stack([chunk[name][rows] for name in ("t", *names)]))
    times, *values = np.concatenate(kept).T.tolist()
    return Series(
        t=times,
        channels={
            name: [value if math.isfinite(value) else None for value in column]
            for name, column in zip(names, values, strict=True)
        },
    )


def track(samples: Samples, points: int) -> Track:
    """Evenly spaced rows, the first and the last among them."""
    wanted = np.unique(np.linspace(0, samples.count - 1, points).round().astype(np.int64))
    kept, offset = [np.empty((0, len(TRACK_COLUMNS)))], 0
    for chunk in samples.chunks(TRACK_COLUMNS, (-math.inf, math.inf)):
        size = len(chunk["t"])
        rows = wanted[(wanted >= offset) & (wanted < offset + size)] - offset
        kept.append(np.column_stack([chunk[name][rows] for name in TRACK_COLUMNS]))
        offset += size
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
