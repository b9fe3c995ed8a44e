"""What a mission asks of the vehicle over time, thinned for the editor's plots."""

import math
from collections.abc import Sequence

import numpy as np

from morphquad_agent.checks.collision import REQUIRED_M
from morphquad_agent.checks.demands import MissionDemands
from morphquad_backend.archive.extremes import extreme_rows
from morphquad_backend.models.authoring import Gauge, Timeline
from morphquad_missions.compiled import Array

BUCKETS = 400


def timeline(demands: MissionDemands, path_times: Sequence[float]) -> Timeline:
    airframe = demands.airframe
    times = np.minimum(demands.times, demands.prepared.plan.duration)

    def gauge(values: Array, limit: float) -> Gauge:
        rows = extreme_rows([values], BUCKETS)
        return Gauge(t=times[rows].tolist(), values=values[rows].round(4).tolist(), limit=limit)

    nearest = np.minimum(np.searchsorted(times, np.subtract(path_times, 0.005)), len(times) - 1)
    gimbals = demands.gimbals_rad[nearest].round(4)
    return Timeline(
        thrust_n=gauge(demands.thrust_n, airframe.max_thrust_n),
        servo_rate_deg_s=gauge(
            np.degrees(demands.servo_rate_rad_s), math.degrees(airframe.servo_rate_rad_s)
        ),
        cable_turns=gauge(demands.cable_turns, demands.cable_limit_turns),
        clearance_m=gauge(demands.clearances.least, REQUIRED_M),
        alpha=gimbals[:, :4].tolist(),
        beta=gimbals[:, 4:].tolist(),
    )
