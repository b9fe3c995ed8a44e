"""Commands that run the server, a vehicle agent, or both."""

import logging
import os
import re
import signal
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from morphquad_backend.cli import options
from morphquad_backend.cli.output import complain, remark
from morphquad_backend.errors import StationError

if TYPE_CHECKING:
    from morphquad_backend.server import Server

DEFAULT_NAME = "sim-1"
REAL_NAME = "morphquad"
MIN_SPEED, MAX_SPEED = 0.1, 100.0
AGENT_STOP_S = 5.0

PortOption = Annotated[
    int | None, typer.Option(min=0, max=65535, help="8760 by default; 0 picks a free one.")
]
HostOption = Annotated[str | None, typer.Option(help="Address to listen on; loopback by default.")]
AllowHostOption = Annotated[
    list[str] | None,
    typer.Option(metavar="NAME", help="A name or address that others reach this server by."),
]
CertificateOption = Annotated[Path | None, typer.Option(help="Serve HTTPS with this PEM chain.")]
KeyOption = Annotated[Path | None, typer.Option(help="Its key, unless it is in the same file.")]
NameOption = Annotated[str, typer.Option(help="The vehicle's name.")]
SpeedOption = Annotated[
    float, typer.Option(min=MIN_SPEED, max=MAX_SPEED, help="Simulated seconds per second.")
]


def up(
    port: PortOption = None,
    data: options.DataOption = None,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Only print the sign-in link.")
    ] = False,
    host: HostOption = None,
    allow_host: AllowHostOption = None,
    tls_cert: CertificateOption = None,
    tls_key: KeyOption = None,
    name: NameOption = DEFAULT_NAME,
    airframe: options.AirframeOption = None,
    profile: options.ProfileOption = "default",
    seed: options.SeedOption = 0,
    speed: SpeedOption = 1.0,
) -> None:
    """Start the server and one simulated vehicle, and open the page."""
    server = _listening_server(data, host, port, allow_host, tls_cert, tls_key)
    _check_vehicle(name, profile, speed)
    frame = options.read_airframe(airframe)
    settings = server.settings
    given = {
        "server": settings.local_url,
        "data": settings.data,
        "own-certificate": settings.tls_cert,
        "name": name,
        "airframe": airframe,
        "profile": profile,
        "seed": seed,
        "speed": speed,
    }
    arguments = [f"--{option}={value}" for option, value in given.items() if value is not None]
    with _agent_process(arguments, server.token):
        server.run(frame, open_browser=not no_browser)


def serve(
    port: PortOption = None,
    data: options.DataOption = None,
    host: HostOption = None,
    allow_host: AllowHostOption = None,
    tls_cert: CertificateOption = None,
    tls_key: KeyOption = None,
    airframe: options.AirframeOption = None,
) -> None:
    """Start the server alone."""
    server = _listening_server(data, host, port, allow_host, tls_cert, tls_key)
    server.run(options.read_airframe(airframe), open_browser=False)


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

    _prepare_process()
    # Until the control loop takes the signals over there is nothing to save, and an exception
    # raised inside a library's import would print a traceback.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: os._exit(0))
    if stop_with_stdin:
        threading.Thread(target=_stop_when_stdin_closes, daemon=True).start()
    settings = load_settings(data=data, ca=own_certificate or ca)
    url = options.server_url(server or settings.local_url)
    token = client_token(settings, url)
    tls = client_context(url, settings.ca, own_server=own_certificate is not None)
    if name is None:
        name = REAL_NAME if vehicle else DEFAULT_NAME
    _check_vehicle(name, profile, speed)
    if vehicle and speed != 1:
        raise StationError("--speed is only for a simulated vehicle")
    if not 10 <= camera_fov <= (widest := 220 if fisheye else 170):
        raise StationError(f"--camera-fov must be from 10 to {widest} for this lens")

    from morphquad_agent.link.connection import TurnedAway
    from morphquad_agent.runtime.logbook import LogbookInUse
    from morphquad_agent.runtime.process import CameraChoice, run_agent
    from morphquad_agent.vehicles.px4.transport import LinkError
    from morphquad_agent.vehicles.real.config import load_vehicle_config
    from morphquad_agent.vehicles.servos.config import ServoError
    from morphquad_agent.vision.pointing import Camera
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
    frame = options.read_airframe(airframe)
    remark("Loading the flight code; the first start compiles it")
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
        )
    except (TurnedAway, VisionError, LinkError, ServoError) as error:
        raise StationError(str(error)) from None
    except LogbookInUse as error:
        raise StationError(f"{error}; give this one another --name or --data") from None


def _listening_server(
    data: Path | None,
    host: str | None,
    port: int | None,
    allow_host: list[str] | None,
    tls_cert: Path | None,
    tls_key: Path | None,
) -> "Server":
    from morphquad_backend.server import Server
    from morphquad_backend.settings import load_settings

    _prepare_process()
    return Server(
        load_settings(
            data=data,
            host=host,
            port=port,
            allowed_hosts=allow_host and " ".join(allow_host),
            tls_cert=tls_cert,
            tls_key=tls_key,
        )
    )


def _prepare_process() -> None:
    logging.basicConfig(format="%(asctime)s %(message)s", datefmt="%H:%M:%S")
    for package in ("morphquad_agent", "morphquad_backend"):
        logging.getLogger(package).setLevel(logging.INFO)
    # Being asked to stop is the normal way for these commands to end.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: sys.exit(0))


def _check_vehicle(name: str, profile: str, speed: float) -> None:
    from morphquad_agent.recorder import VEHICLE_NAME_PATTERN

    if not re.fullmatch(VEHICLE_NAME_PATTERN, name):
        raise StationError(f"--name {name!r}: use up to 64 letters, digits, and inner . _ or -")
    if not MIN_SPEED <= speed <= MAX_SPEED:  # NaN passes the option's own range check.
        raise StationError(f"--speed must be from {MIN_SPEED:g} to {MAX_SPEED:g}")
    options.check_profile(profile)


@contextmanager
def _agent_process(arguments: list[str], token: str) -> Iterator[None]:
    """The agent watches a pipe from this process, so it stops even if this one is killed."""
    process = subprocess.Popen(
        [sys.executable, "-P", "-m", "morphquad_backend", "agent", "--stop-with-stdin", *arguments],
        stdin=subprocess.PIPE,
        env=os.environ | {"MORPHQUAD_TOKEN": token, "MORPHQUAD_CA": ""},
        process_group=0,
    )
    stopping = threading.Event()

    def report_exit() -> None:
        status = process.wait()
        if not stopping.is_set():
            complain(f"the simulated vehicle stopped (status {status}); the server keeps running")

    threading.Thread(target=report_exit, daemon=True).start()
    try:
        yield
    finally:
        stopping.set()
        process.terminate()
        try:
            process.wait(AGENT_STOP_S)
        except subprocess.TimeoutExpired:
            process.kill()


def _stop_when_stdin_closes() -> None:
    while os.read(0, 4096):
        pass
    os.kill(os.getpid(), signal.SIGTERM)
