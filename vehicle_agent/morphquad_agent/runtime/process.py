"""Puts the agent together and runs it until it is told to stop."""

import asyncio
import gc
import logging
import signal
import ssl
import sys
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, nullcontext, suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple

from morphquad_agent.airframe import Airframe
from morphquad_agent.estimation.hand_pose import Camera
from morphquad_agent.flight.autopilot import Autopilot
from morphquad_agent.flight.preparation import surroundings_of
from morphquad_agent.flight.vehicle import Vehicle
from morphquad_agent.link.connection import Link
from morphquad_agent.logbook import Logbook
from morphquad_agent.metrics import interrupted_report
from morphquad_agent.protocol.events import Notice
from morphquad_agent.recorder import VehicleInfo
from morphquad_agent.runtime.loop import ControlLoop
from morphquad_agent.runtime.monitor import Monitor
from morphquad_agent.runtime.requests import RequestHandler, new_header
from morphquad_agent.runtime.warm_up import warm_up
from morphquad_agent.true_scene import true_solids
from morphquad_agent.vehicles.real.config import VehicleConfig
from morphquad_agent.vehicles.sim.truth_file import TruthFile
from morphquad_agent.vehicles.sim.vehicle import SimVehicle
from morphquad_agent.version import software_version
from morphquad_agent.vision.tracker import HandTracker
from morphquad_missions.errors import MissionError
from morphquad_missions.reader import parse_mission

logger = logging.getLogger(__name__)

DRAIN_PERIOD_S = 0.05
# Python's default lets another thread keep the interpreter for 5 ms: two control periods.
SWITCH_INTERVAL_S = 0.0005


class CameraChoice(NamedTuple):
    """Where hand tracking gets its images, their lens, and the landmark model's file."""

    source: str
    lens: Camera
    model: Path | None


def run_agent(
    *,
    server_url: str,
    token: str,
    name: str,
    airframe: Airframe,
    profile: str,
    seed: int,
    records: Path,
    speed: float,
    tls: ssl.SSLContext | None = None,
    camera: CameraChoice | None = None,
    real: VehicleConfig | None = None,
    truth: TruthFile | None = None,
) -> None:
    """Flies the `real` vehicle, or else a simulated one, for the server until SIGINT or SIGTERM."""
    logbook = Logbook(records)
    try:
        logger.info("Preparing %s; the first start compiles the flight code", name)
        warm_up(airframe)
        vehicle = (
            _open_real(real, airframe, records)
            if real
            else SimVehicle(airframe, seed=seed, truth=truth)
        )
        autopilot = Autopilot(vehicle, airframe, profile)
        if real:
            _recall_scene(autopilot, logbook)
        true_scene = truth.scene if truth and vehicle.simulated else None
        info = VehicleInfo(
            name=name,
            simulated=vehicle.simulated,
            airframe=airframe.model_dump(mode="json", by_alias=True),
            profile="firmware" if vehicle.controls_itself else profile,
            seed=seed if vehicle.simulated else None,
            rate_hz=vehicle.rate_hz,
            software_version=software_version(),
            true_scene=None if true_scene is None else true_solids(true_scene),
        )
        loop = ControlLoop(autopilot, vehicle.rate_hz, speed)
        loop.watched_header = partial(new_header, info, "Flown by someone else", "")
        monitor = Monitor(loop.events, logbook, info)
        requests = RequestHandler(loop, autopilot, info)
        link = Link(server_url, token, info, monitor, requests.handle, logbook, loop.heartbeat, tls)
        sys.setswitchinterval(SWITCH_INTERVAL_S)
        # A full collection would otherwise walk Numba's many objects in mid-flight.
        with _tracking(camera, loop) if camera else nullcontext():
            gc.freeze()
            asyncio.run(_run(loop, monitor, link, vehicle.simulated))
    finally:
        logbook.close()


def _open_real(config: VehicleConfig, airframe: Airframe, folder: Path) -> Vehicle:
    # MAVLink's dialect is slow to import, and a simulation has no use for it.
    from morphquad_agent.vehicles.real.build import open_vehicle

    logger.info("This is a real vehicle, in %s mode on %s", config.mode, config.link)
    return open_vehicle(config, airframe, folder)


def _recall_scene(autopilot: Autopilot, logbook: Logbook) -> None:
    """If the agent stopped in flight, the vehicle may still hover among that mission's objects."""
    for entry in logbook.pending()[-1:]:
        if entry.summary and set(interrupted_report().warnings) <= set(entry.summary.warnings):
            with suppress(MissionError):
                mission = parse_mission(entry.header.mission_text)
                autopilot.known_scene = surroundings_of(mission, autopilot.airframe)


@contextmanager
def _tracking(camera: CameraChoice, loop: ControlLoop) -> Iterator[None]:
    def on_failure(message: str) -> None:
        loop.events.append(Notice("warning", "camera", message, None))

    tracker = HandTracker(camera.source, camera.lens, loop.see_hand, camera.model, on_failure)
    tracker.start()
    try:
        yield
    finally:
        tracker.stop()


async def _run(loop: ControlLoop, monitor: Monitor, link: Link, simulated: bool) -> None:
    events = asyncio.get_running_loop()
    for number in (signal.SIGINT, signal.SIGTERM):
        events.add_signal_handler(number, loop.stop)
    with ThreadPoolExecutor(1, "control") as thread:
        control = events.run_in_executor(thread, loop.run)
        linking = asyncio.create_task(link.run())
        try:
            # A real flight outlives a link that has failed for good.
            while not (control.done() or (linking.done() and (simulated or loop.disarmed))):
                await asyncio.sleep(DRAIN_PERIOD_S)
                _drain(monitor)
            if linking.done():
                linking.result()
        finally:
            linking.cancel()
            loop.stop()
            await asyncio.wait([control])
            _drain(monitor)
        control.result()


def _drain(monitor: Monitor) -> None:
    try:
        monitor.drain()
    except Exception:
        # Bookkeeping must not bring the control loop down with it.
        logger.exception("Samples were lost")
