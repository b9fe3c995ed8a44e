"""Checks everything that a vehicle file names, without arming, moving or storing anything."""

import time
from collections.abc import Iterator

import numpy as np

from morphquad_agent.airframe import Airframe
from morphquad_agent.bringup.findings import Diagnosis, judged
from morphquad_agent.bringup.px4_checks import check_px4
from morphquad_agent.bringup.servo_checks import check_servos
from morphquad_agent.vehicles.real.config import VehicleConfig
from morphquad_agent.vehicles.real.thrust_curve import ThrustCurve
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


def judge_lateness(lateness: Array, rate_hz: float, overrun_s: float) -> Diagnosis:
    usual, worst = float(np.percentile(lateness, 99)), float(lateness.max())
    detail = (
        f"At {rate_hz:g} Hz, 99% of ticks woke within {1000 * usual:.2f} ms, "
        f"and the worst in {1000 * worst:.2f} ms."
    )
    if worst > overrun_s:
        return Diagnosis("Loop jitter", "blocked", f"{detail} That would trip a failsafe.", _MEND)
    return judged("Loop jitter", usual <= 0.5 / rate_hz, detail, _MEND, "warning")


def examine(config: VehicleConfig, airframe: Airframe, seconds: float) -> Iterator[Diagnosis]:
    """Rates and jitter are each measured for `seconds`."""
    yield from check_px4(config, seconds)
    if config.mode == "onboard" and config.servos:
        yield from check_servos(config.servos)
        yield check_thrust_curve(config.thrust_curve, airframe)
    lateness = measure_lateness(config.loop_rate_hz, seconds)
    yield judge_lateness(lateness, config.loop_rate_hz, airframe.failsafes.overrun_s)


def check_thrust_curve(curve: ThrustCurve | None, airframe: Airframe) -> Diagnosis:
    if curve is None:
        mend = "Measure one rotor pair on a thrust stand, and run `morphquad fit-thrust`."
        return Diagnosis("Thrust curve", "blocked", "There is none.", mend)
    return judged(
        "Thrust curve",
        curve.reaches(airframe.max_thrust_n),
        f"It reaches {curve.max_thrust_n:.1f} N; the airframe counts on {airframe.max_thrust_n:g}.",
        "Measure up to a higher throttle, or lower `max_thrust_n` in the airframe file.",
    )
