"""How punctually this computer wakes a loop that sleeps as the control loop does."""

import time

import numpy as np

from morphquad_agent.bringup.findings import Finding, judged
from morphquad_missions.compiled import Array

_MEND = (
    "Stop other heavy programs, and start the agent with deploy/morphquad-agent.service, which "
    "raises its priority. On a Jetson, choose the fastest `nvpmodel` mode and run `jetson_clocks`."
)


def measure_lateness(rate_hz: float, seconds: float) -> Array:
    lateness = np.empty(max(1, round(seconds * rate_hz)))
    due = time.monotonic()
    for tick in range(len(lateness)):
        due += 1 / rate_hz
        time.sleep(max(0.0, due - time.monotonic()))
        lateness[tick] = max(0.0, time.monotonic() - due)
        due += lateness[tick]
    return lateness


def judge_lateness(lateness: Array, rate_hz: float, overrun_s: float) -> Finding:
    usual, worst = float(np.percentile(lateness, 99)), float(lateness.max())
    detail = (
        f"At {rate_hz:g} Hz, 99% of ticks woke within {1000 * usual:.2f} ms, "
        f"and the worst in {1000 * worst:.2f} ms."
    )
    if worst > overrun_s:
        return Finding("Loop jitter", "blocked", f"{detail} That would trip a failsafe.", _MEND)
    return judged("Loop jitter", usual <= 0.5 / rate_hz, detail, _MEND, "warning")
