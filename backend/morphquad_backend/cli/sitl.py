"""The command that puts the simulated vehicle under PX4 SITL."""

import signal
import socket
import sys
from pathlib import Path
from typing import Annotated

import typer

from morphquad_backend.cli import options
from morphquad_backend.cli.output import remark
from morphquad_backend.errors import StationError


def sitl(
    mission: Annotated[
        str | None,
        typer.Argument(metavar="[MISSION]", help="A file or an example, for its scene and start."),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(help="Write the agent's vehicle file here, or else print it.")
    ] = None,
    port: Annotated[int, typer.Option(min=0, max=65535, help="PX4 connects to this.")] = 4560,
    vio_port: Annotated[int, typer.Option(min=1, max=65535, help="VIO is sent to this.")] = 14700,
    airframe: options.AirframeOption = None,
    seed: options.SeedOption = 0,
) -> None:
    """Put the simulated vehicle under your PX4 SITL, with VIO and emulated servos."""
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: sys.exit(0))
    from morphquad_agent.sitl.aircraft import Aircraft
    from morphquad_agent.sitl.bridge import Bridge
    from morphquad_agent.sitl.peripherals import Peripherals
    from morphquad_agent.sitl.settings import PX4_LINK_PORT, px4_environment, vehicle_file
    from morphquad_agent.vehicles.real.address import LOOPBACK
    from morphquad_backend.cli.files import output_file
    from morphquad_missions.reader import parse_mission

    if vio_port == PX4_LINK_PORT:
        raise StationError(f"--vio-port {vio_port} is the port that PX4 sends to; choose another")
    frame = options.read_airframe(airframe)
    if mission is None:
        aircraft = Aircraft(frame, None, seed)
    else:
        with options.mission_text(mission) as text:
            aircraft = Aircraft(frame, parse_mission(text), seed)
    try:
        listener = socket.create_server((LOOPBACK, port))
    except OSError as error:
        raise StationError(f"cannot listen on port {port}: {error.strerror}") from None

    with listener, Peripherals(aircraft, vio_port) as peripherals:
        configuration = vehicle_file(peripherals, airframe=airframe)
        if out is None:
            print(configuration, end="", flush=True)
        else:
            with output_file(out) as file:
                file.write(configuration.encode())
        variables = " ".join(f"{name}={value}" for name, value in px4_environment().items())
        remark(f"Start PX4 SITL with:\n  export {variables}")
        remark(f"Start the agent with:\n  morphquad agent --vehicle {out or 'FILE'}")
        remark(f"Waiting for PX4 on {LOOPBACK}:{listener.getsockname()[1]}")
        while True:
            with listener.accept()[0] as px4:
                remark("PX4 is connected")
                Bridge(aircraft, peripherals, px4).run()
            remark("PX4 has gone; waiting for it again")
