"""Commands that run the server, alone or with a simulated vehicle."""

import os
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from morphquad_backend.cli import options
from morphquad_backend.cli.agent import DEFAULT_NAME, NameOption, SpeedOption, check_vehicle
from morphquad_backend.cli.service import report_failure, service

if TYPE_CHECKING:
    from morphquad_backend.server import Server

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


@service()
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
    truth: options.TruthOption = None,
    speed: SpeedOption = 1.0,
) -> None:
    """Start the server and one simulated vehicle, and open the page."""
    server = _listening_server(data, host, port, allow_host, tls_cert, tls_key)
    check_vehicle(name, profile, speed)
    frame = options.read_airframe(airframe)
    # A bad file stops the command, rather than only its vehicle.
    options.read_truth(truth)
    settings = server.settings
    given = {
        "server": settings.local_url,
        "data": settings.data,
        "own-certificate": settings.tls_cert,
        "name": name,
        "airframe": airframe,
        "profile": profile,
        "seed": seed,
        "truth": truth,
        "speed": speed,
    }
    arguments = [f"--{option}={value}" for option, value in given.items() if value is not None]
    with _agent_process(arguments, server.token):
        server.run(frame, open_browser=not no_browser)


@service()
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
            report_failure(
                f"the simulated vehicle stopped (status {status}); the server keeps running"
            )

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
