"""The command that runs one vehicle."""

import os
import re
import signal
import threading
from pathlib import Path
from typing import Annotated

import typer

from morphquad_backend.cli import options
from morphquad_backend.cli.service import report, service
from morphquad_backend.errors import StationError
from morphquad_backend.log_output import redact

DEFAULT_NAME = "sim-1"
REAL_NAME = "morphquad"
MIN_SPEED, MAX_SPEED = 0.1, 100.0

NameOption = Annotated[str, typer.Option(help="The vehicle's name.")]
SpeedOption = Annotated[
    float, typer.Option(min=MIN_SPEED, max=MAX_SPEED, help="Simulated seconds per second.")
]


@service()
def agent(
    server: options.ServerOption = None,
    vehicle: Annotated[
        Path | None, typer.Option(help="Fly the real aircraft that this vehicle file describes.")
    ] = None,
    name: Annotated[
        str | None, typer.Option(help=f"{DEFAULT_NAME} by default, or {REAL_NAME} if it is real.")
    ] = None,
    airframe: options.AirframeOption = None,
    profile: options.ProfileOption = "default",
    seed: options.SeedOption = 0,
    truth: options.TruthOption = None,
    data: options.DataOption = None,
    speed: SpeedOption = 1.0,
    camera: Annotated[
        str | None, typer.Option(help="Track a hand in this camera or video file.")
    ] = None,
    camera_fov: Annotated[float, typer.Option(help="Degrees across the image.")] = 90.0,
    fisheye: Annotated[bool, typer.Option("--fisheye", help="The lens is a fisheye.")] = False,
    hand_model: Annotated[Path | None, typer.Option(help="A MediaPipe hand model.")] = None,
    ca: options.CaOption = None,
    own_certificate: Annotated[Path | None, typer.Option(hidden=True)] = None,
    stop_with_stdin: Annotated[bool, typer.Option(hidden=True)] = False,
) -> None:
    """Start one vehicle, simulated unless --vehicle is given, and connect it to a server."""
    from morphquad_backend.accounts.token import client_token
    from morphquad_backend.settings import load_settings
    from morphquad_backend.tls import client_context
    from morphquad_backend.workers.kernel_cache import place_kernel_cache

    # Until the control loop takes the signals over there is nothing to save, and an exception
    # raised inside a library's import would print a traceback.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: os._exit(0))
    if stop_with_stdin:
        threading.Thread(target=_stop_when_stdin_closes, daemon=True).start()
    if vehicle and truth:
        raise StationError("--truth is only for a simulated vehicle")
    settings = load_settings(data=data, ca=own_certificate or ca)
    place_kernel_cache(settings.data)
    url = options.server_url(server or settings.local_url)
    token = client_token(settings, url)
    redact.hide(token)
    tls = client_context(url, settings.ca, own_server=own_certificate is not None)
    if name is None:
        name = REAL_NAME if vehicle else DEFAULT_NAME
    check_vehicle(name, profile, speed)
    if vehicle and speed != 1:
        raise StationError("--speed is only for a simulated vehicle")
    if not 10 <= camera_fov <= (widest := 220 if fisheye else 170):
        raise StationError(f"--camera-fov must be from 10 to {widest} for this lens")

    from morphquad_agent.estimation.hand_pose import Camera
    from morphquad_agent.link.connection import TurnedAway
    from morphquad_agent.logbook import LogbookInUse
    from morphquad_agent.runtime.process import CameraChoice, run_agent
    from morphquad_agent.vehicles.px4.transport import LinkError
    from morphquad_agent.vehicles.real.config import load_vehicle_config
    from morphquad_agent.vehicles.servos.config import ServoError
    from morphquad_agent.vision.tracker import VisionError
    from morphquad_backend.workers.warming import warm_simulator
    from morphquad_missions.errors import MissionError

    lens = Camera(camera_fov, fisheye=fisheye)
    try:
        real = load_vehicle_config(vehicle) if vehicle else None
    except MissionError as error:
        raise StationError(str(error)) from None
    if real and real.airframe:
        if airframe:
            raise StationError(f"{vehicle} names an airframe already; leave --airframe out")
        airframe = Path(real.airframe)
    frame, true_world = options.read_airframe(airframe), options.read_truth(truth)
    report("Loading the flight code; the first start compiles it")
    if real is None:
        warm_simulator(settings.data, frame)
    try:
        run_agent(
            server_url=url,
            token=token,
            tls=tls,
            name=name,
            airframe=frame,
            profile=profile,
            seed=seed,
            records=settings.data / "vehicles" / name,
            speed=speed,
            camera=None if camera is None else CameraChoice(camera, lens, hand_model),
            real=real,
            truth=true_world,
        )
    except (TurnedAway, VisionError, LinkError, ServoError) as error:
        raise StationError(str(error)) from None
    except LogbookInUse as error:
        raise StationError(f"{error}; give this one another --name or --data") from None


def check_vehicle(name: str, profile: str, speed: float) -> None:
    from morphquad_agent.recorder import VEHICLE_NAME_PATTERN

    if not re.fullmatch(VEHICLE_NAME_PATTERN, name):
        raise StationError(f"--name {name!r}: use up to 64 letters, digits, and inner . _ or -")
    if not MIN_SPEED <= speed <= MAX_SPEED:  # NaN passes the option's own range check.
        raise StationError(f"--speed must be from {MIN_SPEED:g} to {MAX_SPEED:g}")
    options.check_profile(profile)


def _stop_when_stdin_closes() -> None:
    while os.read(0, 4096):
        pass
    os.kill(os.getpid(), signal.SIGTERM)
