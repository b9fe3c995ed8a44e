"""The doctor's look at PX4: the link, the parameters, the rates and the VIO feed."""

import math
import time
from collections.abc import Iterator
from contextlib import closing

from morphquad_agent.bringup.bench_link import BenchLink, bench_link
from morphquad_agent.bringup.findings import Diagnosis, judged
from morphquad_agent.vehicles.px4.outputs import missing_outputs
from morphquad_agent.vehicles.px4.parameters import firmware_complaint, unmet_requirements
from morphquad_agent.vehicles.px4.preflight import RIVAL
from morphquad_agent.vehicles.px4.requirement import Values
from morphquad_agent.vehicles.px4.session import FULL_RATE_SHARE
from morphquad_agent.vehicles.px4.transport import LinkError, UdpTransport
from morphquad_agent.vehicles.px4.vio import VioFeed
from morphquad_agent.vehicles.real.address import parse_address
from morphquad_agent.vehicles.real.config import VehicleConfig

_SLOWEST_VIO_HZ = 25.0
_STOP_AGENT = "Stop the agent if it is running, and check the address in the vehicle file."
_NO_HEARTBEAT = {
    "udp": "Point a MAVLink instance of PX4 at this address, or give `peer`.",
    "tcp": "Check that the router or bridge at this address is running.",
    "serial": "Check the wiring, the group dialout, and PX4's MAV_1_CONFIG and SER_TEL2_BAUD.",
}


def check_px4(config: VehicleConfig, seconds: float) -> Iterator[Diagnosis]:
    try:
        with bench_link(config) as link:
            yield from _over_the_link(link, config, seconds)
    except LinkError as error:
        yield Diagnosis("Link", "blocked", str(error), _STOP_AGENT)


def _over_the_link(link: BenchLink, config: VehicleConfig, seconds: float) -> Iterator[Diagnosis]:
    session = link.session
    place = f"PX4 system {config.system_id} on {config.link}"
    if not link.hears_px4():
        detail = f"No heartbeat from {place}. {session.wire.transport.problem or ''}".strip()
        mend = f"{_NO_HEARTBEAT[parse_address(config.link).kind]} `system_id` must be MAV_SYS_ID."
        yield Diagnosis("Link", "blocked", detail, mend)
        return
    state = "armed" if session.armed else "disarmed"
    yield judged("Link", not session.armed, f"{place}, {state}.", "Disarm it.")
    if link.has_parameters() and (values := session.parameters.values):
        yield from _parameters(values, config)
    else:
        mend = "The link may work one way only: check the wire or the route to PX4."
        yield Diagnosis("Parameters", "blocked", "PX4 answered no request.", mend)
    if config.vio:
        yield _vio(link, config.vio, seconds)
    before = session.estimate.samples
    link.wait(seconds)
    if switch := session.land_switch:
        found = switch.checklist_item(session.parameters.values, time.monotonic())
        detail, _, mend = found.detail.partition(". ")
        yield Diagnosis(found.name, found.grade, f"{detail.rstrip('.')}.", mend)
    yield _rate((session.estimate.samples - before) / seconds, config)


def _parameters(values: Values, config: VehicleConfig) -> Iterator[Diagnosis]:
    complaint = firmware_complaint(config.mode, values)
    detail = f"It {'does not suit' if complaint else 'suits'} {config.mode} mode."
    yield judged("Firmware", complaint is None, detail, complaint or "")
    wrong = unmet_requirements(config.mode, bool(config.vio), values)
    for each in wrong:
        found, _, mend = each.complaint(values).partition("; ")
        yield Diagnosis("Parameters", "blocked" if each.blocks else "warning", f"{found}.", mend)
    if not wrong:
        yield Diagnosis("Parameters", "ok", "All are right.")
    if config.mode == "onboard":
        detail, _, mend = (missing_outputs(values) or "Each rotor has a pin. ").partition(". ")
        yield judged("Outputs", not mend, f"{detail}.", mend)


def _vio(link: BenchLink, address: str, seconds: float) -> Diagnosis:
    try:
        transport = UdpTransport(parse_address(address))
    except LinkError as error:
        return Diagnosis("VIO", "blocked", str(error), _STOP_AGENT)
    with closing(VioFeed(transport, link.session)) as feed:
        taken: set[float] = set()

        def count(now: float) -> None:
            feed.step(now)
            if math.isfinite(age := feed.age_s(now)):
                taken.add(round(now - age, 4))

        link.also.append(count)
        link.wait(seconds)
        link.also.remove(count)
    if link.session.has_rival(time.monotonic()):
        detail, _, mend = RIVAL.partition(". ")
        return Diagnosis("VIO", "blocked", f"{detail}.", mend)
    detail = f"Poses arrive on {address} at {len(taken) / seconds:.0f} Hz."
    return judged(
        "VIO",
        len(taken) >= _SLOWEST_VIO_HZ * seconds and not feed.problem,
        f"{detail} {feed.problem}." if feed.problem else detail,
        "Start the program that sends the camera's poses there, at 30 to 50 Hz.",
        "warning" if taken else "blocked",
    )


def _rate(found_hz: float, config: VehicleConfig) -> Diagnosis:
    return judged(
        "Estimate rate",
        found_hz >= FULL_RATE_SHARE * config.loop_rate_hz,
        f"{found_hz:.0f} of {config.loop_rate_hz:g} Hz.",
        "Set EKF2_PREDICT_US to 4000 and restart PX4. On a serial link use 921600 baud or more, "
        "and set that MAVLink instance's MAV_n_RATE to 0. Behind a router, give that baud rate "
        "as `router_baud`. Or lower `rate_hz`.",
        "warning" if found_hz else "blocked",
    )
