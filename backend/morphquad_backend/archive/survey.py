"""What is learnt of a flight by reading it through once."""

import numpy as np
from pydantic import BaseModel

from morphquad_backend.api.models.flights import FlightStats, FlownStep, Interval, Marks
from morphquad_backend.archive.samples import Samples, read
from morphquad_backend.archive.statistics import flight_stats

MAX_GAPS = 1000
_GAP_PERIODS, _SHORTEST_GAP_S = 5, 0.1
_LIFT_M = 0.1
# Our own flights have the floor at zero. One that begins higher than this began in the air.
_ON_FLOOR_M = 0.5


class Survey(BaseModel):
    marks: Marks
    stats: FlightStats


def survey(samples: Samples, floor_known: bool) -> Survey:
    stats = flight_stats(samples)
    marks = Marks(
        start=samples.span[0],
        end=samples.span[1],
        steps=[FlownStep(index=each.index, start=each.start, end=each.end) for each in stats.steps],
        gaps=_gaps(samples),
        airborne=_airborne(samples, floor_known),
    )
    return Survey(marks=marks, stats=stats)


def longest_period(samples: Samples) -> float:
    """A longer wait between two samples is a gap."""
    times = next(read(samples, ()), {"t": np.empty(0)})["t"]
    usual = float(np.median(np.diff(times))) if len(times) > 1 else 0.0
    return max(_GAP_PERIODS * usual, _SHORTEST_GAP_S)


def _gaps(samples: Samples) -> list[Interval]:
    """The longest, if there are too many."""
    limit, found = longest_period(samples), np.empty((0, 2))
    times = np.array(samples.span[:1])
    for chunk in read(samples, ("z",)):
        known = np.isfinite(chunk["z"]) | (chunk["t"] == samples.span[1])
        times = np.concatenate([times[-1:], chunk["t"][known]])
        at = np.flatnonzero(np.diff(times) > limit)
        found = np.concatenate([found, np.column_stack([times[at], times[at + 1]])])
        found = found[np.argsort(found[:, 0] - found[:, 1])[:MAX_GAPS]]
    return [Interval(start=start, end=end) for start, end in sorted(found.tolist())]


def _airborne(samples: Samples, floor_known: bool) -> Interval | None:
    ground, first, last = None, None, 0.0
    for chunk in read(samples, ("z",)):
        known = np.isfinite(chunk["z"])
        times, heights = chunk["t"][known], chunk["z"][known]
        if not len(times):
            continue
        ground = heights[0] if ground is None else ground
        if floor_known and ground > _ON_FLOOR_M:
            return None
        if len(up := times[heights > ground + _LIFT_M]):
            first, last = up[0] if first is None else first, up[-1]
    return None if first is None else Interval(start=first, end=last)
