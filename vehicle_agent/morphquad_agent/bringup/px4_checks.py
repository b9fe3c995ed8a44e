"""The doctor's look at PX4: the link, the parameters, the rates and the VIO feed."""

import math
from collections.abc import Iterator
from contextlib import closing

from morphquad_agent.bringup.bench_link import BenchLink, bench_link
from morphquad_agent.bringup.findings import Finding, judged
from morphquad_agent.vehicles.px4.parameter_table import ParameterTable
from morphquad_agent.vehicles.px4.parameters import (
    ACTUATOR_SETS,
    Values,
    firmware_complaint,
    names_to_read,
    requirements,
)
from morphquad_agent.vehicles.px4.session import FULL_RATE_SHARE
from morphquad_agent.vehicles.px4.transport import LinkError, UdpTransport
from morphquad_agent.vehicles.px4.vio import VioFeed
from morphquad_agent.vehicles.real.address import parse_address
from morphquad_agent.vehicles.real.config import VehicleConfig

_PINS = [f"PWM_{bank}_FUNC{pin}" for bank in ("MAIN", "AUX") for pin in range(1, 17)]
_MOTORS = range(101, 113)
_SLOWEST_VIO_HZ = 25.0
_STOP_AGENT = "Stop the agent if it is running, and check the address in the vehicle file."
_NO_HEARTBEAT = {
    "udp": "Point a MAVLink instance of PX4 at this address, or give `peer`.",
    "tcp": "Check that the router or bridge at this address is running.",
    "serial": "Check the wiring, the group dialout, and PX4's MAV_1_CONFIG and SER_TEL2_BAUD.",
}


def check_px4(config: VehicleConfig, seconds: float) -> Iterator[Finding]:
    try:
        with bench_link(config) as link:
            yield from _over_the_link(link, config, seconds)
    except LinkError as error:
        yield Finding("Link", "blocked", str(error), _STOP_AGENT)


def _over_the_link(link: BenchLink, config: VehicleConfig, seconds: float) -> Iterator[Finding]:
    session, onboard = link.session, config.mode == "onboard"
    names = [*names_to_read(config.mode, bool(config.vio)), *(_PINS if onboard else ())]
    session.parameters = ParameterTable(session.wire, names)
    place = f"PX4 system {config.system_id} on {config.link}"
    if not link.hears_px4():
        detail = f"No heartbeat from {place}. {session.wire.transport.trouble or ''}".strip()
        mend = f"{_NO_HEARTBEAT[parse_address(config.link).kind]} `system_id` must be MAV_SYS_ID."
        yield Finding("Link", "blocked", detail, mend)
        return
    state = "armed" if session.armed else "disarmed"
    yield judged("Link", not session.armed, f"{place}, {state}.", "Disarm it.")
    if link.has_parameters() and (values := session.parameters.values):
        yield from _parameters(values, config)
        if onboard:
            yield _outputs(values)
    else:
        mend = "The link may work one way only: check the wire or the route to PX4."
        yield Finding("Parameters", "blocked", "PX4 answered no request.", mend)
    if config.vio:
        yield _vio(link, config.vio, seconds)
    before = session.estimate.samples
    link.wait(seconds)
    yield _rate((session.estimate.samples - before) / seconds, config)


def _parameters(values: Values, config: VehicleConfig) -> Iterator[Finding]:
    complaint = firmware_complaint(config.mode, values)
    detail = f"It {'does not suit' if complaint else 'suits'} {config.mode} mode."
    yield judged("Firmware", complaint is None, detail, complaint or "")
    needs = requirements(config.mode, bool(config.vio))
    wrong = [each for each in needs if not each.met(values)]
    for each in wrong:
        found, _, mend = each.complaint(values).partition("; ")
        yield Finding("Parameters", "blocked" if each.blocks else "warning", f"{found}.", mend)
    if not wrong:
        yield Finding("Parameters", "ok", f"All {len(needs)} are right.")


def _outputs(values: Values) -> Finding:
    """Only a warning, since ESCs on a CAN bus have other parameters."""
    functions = {pin: int(values[pin]) for pin in _PINS if pin in values}
    wrong = [f"No pin has function {n}." for n in ACTUATOR_SETS if n not in functions.values()]
    wrong += [
        f"{pin} is a motor, which PX4's own controller would spin."
        for pin, function in functions.items()
        if function in _MOTORS
    ]
    mend = "Give the ESC pins of rotors 1 to 4 the functions 301 to 304, and no pin a motor's."
    detail = " ".join(wrong) or "Functions 301 to 304 each have a pin."
    return judged("Outputs", not wrong, detail, mend, "warning")


def _vio(link: BenchLink, address: str, seconds: float) -> Finding:
    try:
        transport = UdpTransport(parse_address(address))
    except LinkError as error:
        return Finding("VIO", "blocked", str(error), _STOP_AGENT)
    with closing(VioFeed(transport, link.session.wire)) as feed:
        taken: set[float] = set()

        def count(now: float) -> None:
            feed.step(now)
            if math.isfinite(age := feed.age_s(now)):
                taken.add(round(now - age, 4))

        link.also.append(count)
        link.wait(seconds)
        link.also.remove(count)
    detail = f"Poses arrive on {address} at {len(taken) / seconds:.0f} Hz."
    return judged(
        "VIO",
        len(taken) >= _SLOWEST_VIO_HZ * seconds and not feed.trouble,
        f"{detail} {feed.trouble}." if feed.trouble else detail,
        "Start the program that sends the camera's poses there, at 30 to 50 Hz.",
        "warning" if taken else "blocked",
    )


def _rate(found_hz: float, config: VehicleConfig) -> Finding:
    return judged(
        "Estimate rate",
        found_hz >= FULL_RATE_SHARE * config.loop_rate_hz,
        f"{found_hz:.0f} of {config.loop_rate_hz:g} Hz.",
        "Set EKF2_PREDICT_US to 4000 and restart PX4. On a serial link use 921600 baud or more, "
        "and set that MAVLink instance's MAV_n_RATE to 0. Or lower `rate_hz`.",
        "warning" if found_hz else "blocked",
    )
