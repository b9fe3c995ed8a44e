"""Whole poses from logs that record position and attitude at different times."""

from collections.abc import Iterator, Sequence

import numpy as np

from morphquad_agent.channels import POSE
from morphquad_backend.archive.samples import Chunk, Samples, Span, read

HOLD_S = 1.0
_UNMOVED = dict(zip(POSE, (0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0), strict=True))


def held(samples: Samples, names: Sequence[str], span: Span) -> Iterator[Chunk]:
    """Like `read`, but a gap in the pose takes its last value. Not for measuring errors."""
    latest = {name: (-np.inf, np.nan) for name in names if name in POSE}
    for chunk in read(samples, names, (span[0] - HOLD_S, span[1])):
        t = chunk["t"]
        for name in latest:
            known = np.isfinite(chunk[name])
            times = np.append(latest[name][0], t[known])
            values = np.append(latest[name][1], chunk[name][known])
            last = np.cumsum(known)
            chunk[name] = np.where(t - times[last] <= HOLD_S, values[last], np.nan)
            latest[name] = times[-1], values[-1]
        if (inside := t >= span[0]).any():
            yield {name: column[inside] for name, column in chunk.items()}


def drawable(samples: Samples, names: Sequence[str], span: Span) -> Iterator[Chunk]:
    """A log with no attitude at all is drawn level, and one with no position at the origin."""
    for chunk in held(samples, names, span):
        for name in set(POSE).difference(samples.columns):
            chunk[name] = np.full(len(chunk["t"]), _UNMOVED[name])
        yield chunk
