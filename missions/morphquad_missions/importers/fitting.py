"""Measures how far the planner's curve through some knots strays from the source's poses."""

import numpy as np

from morphquad_missions.compiled import Array
from morphquad_missions.errors import MissionError, Problem
from morphquad_missions.plan import Plan
from morphquad_missions.records import Records, column
from morphquad_missions.reference import Motion
from morphquad_missions.segments import Segment, join

# The promise is 2 mm and 0.5°. The rest is kept for what happens between the instants compared.
POSITION_TOLERANCE_M = 0.0015
ATTITUDE_TOLERANCE_RAD = np.radians(0.35)
# More than a mission file of 10 MB can hold.
MAX_KNOTS = 100_000


def misfit(
    times: Array, knots: Records[Motion], at: Array, positions: Array, quaternions: Array
) -> Array:
    """The error at each instant in `at`, as a multiple of the tolerance."""
    segments = Segment.array(len(times) - 1)
    join(segments, times, knots)
    column(segments.each.start)[:] = times[:-1]
    planned = Plan(segments, starts_on_floor=False).references(at).each
    distance = np.linalg.norm(planned.position - positions, axis=1)
    alignment = np.abs(np.einsum("ij,ij->i", planned.quaternion, quaternions))
    angle = 2 * np.arccos(np.minimum(alignment, 1.0))
    return np.asarray(np.maximum(distance / POSITION_TOLERANCE_M, angle / ATTITUDE_TOLERANCE_RAD))


def check_count(count: int) -> None:
    if count > MAX_KNOTS:
        message = f"following this motion takes over {MAX_KNOTS:,} setpoints, more than 10 MB"
        raise MissionError([Problem(message, suggestion="Shorten it, or smooth it.")])
