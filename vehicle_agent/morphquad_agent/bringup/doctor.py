"""Checks everything that a vehicle file names, without arming, moving or storing anything."""

from collections.abc import Iterator

from morphquad_agent.airframe import Airframe
from morphquad_agent.bringup.findings import Finding, judged
from morphquad_agent.bringup.loop_check import judge_lateness, measure_lateness
from morphquad_agent.bringup.px4_checks import check_px4
from morphquad_agent.bringup.servo_checks import check_servos
from morphquad_agent.vehicles.real.config import VehicleConfig
from morphquad_agent.vehicles.real.thrust_curve import ThrustCurve


def examine(config: VehicleConfig, airframe: Airframe, seconds: float) -> Iterator[Finding]:
    """Rates and jitter are each measured for `seconds`."""
    yield from check_px4(config, seconds)
    if config.mode == "onboard" and config.servos:
        yield from check_servos(config.servos)
        yield check_thrust_curve(config.thrust_curve, airframe)
    lateness = measure_lateness(config.loop_rate_hz, seconds)
    yield judge_lateness(lateness, config.loop_rate_hz, airframe.failsafes.overrun_s)


def check_thrust_curve(curve: ThrustCurve | None, airframe: Airframe) -> Finding:
    if curve is None:
        mend = "Measure one rotor pair on a thrust stand, and run `morphquad fit-thrust`."
        return Finding("Thrust curve", "blocked", "There is none.", mend)
    return judged(
        "Thrust curve",
        curve.reaches(airframe.max_thrust_n),
        f"It reaches {curve.max_thrust_n:.1f} N; the airframe counts on {airframe.max_thrust_n:g}.",
        "Measure up to a higher throttle, or lower `max_thrust_n` in the airframe file.",
    )
