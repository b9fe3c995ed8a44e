"""The forces that a mission's `disturbances` put on the vehicle."""

import math
from collections.abc import Sequence

import numpy as np

from morphquad_missions.compiled import Record, compiled, record_type
from morphquad_missions.disturbances import Pull
from morphquad_missions.vectors import ZERO, Vec, add_scaled, vec

DISTURBANCE = record_type(start=1, end=1, ramp=1, force=3)


def disturbance_table(disturbances: Sequence[Pull]) -> Record:
    table = np.zeros(len(disturbances), DISTURBANCE)
    for row, pull in zip(table, disturbances, strict=True):
        row["start"], row["end"] = pull.start, pull.start + (pull.duration or math.inf)
        row["ramp"], row["force"] = pull.ramp, pull.force
    return table


@compiled
def disturbance_force(table: Record, t: float) -> Vec:
    force = ZERO
    for row in table:
        if row.start <= t < row.end:
            share = min(1.0, (t - row.start) / row.ramp) if row.ramp > 0 else 1.0
            force = add_scaled(force, vec(row.force), share)
    return force
