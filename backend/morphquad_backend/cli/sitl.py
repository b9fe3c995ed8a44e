"""The command that puts the simulated vehicle under PX4 SITL."""

import signal
import socket
import sys
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated, Literal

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
    mode: Annotated[
        Literal["onboard", "reference"],
        typer.Option(help="onboard is for stock PX4, and reference for the authors' firmware."),
    ] = "onboard",
    trace: Annotated[
        Path | None, typer.Option(metavar="CSV", help="Write the true pose here, at 250 Hz.")
    ] = None,
    port: Annotated[int, typer.Option(min=0, max=65535, help="PX4 connects to this.")] = 4560,
    vio_port: Annotated[int, typer.Option(min=1, max=65535, help="VIO is sent to this.")] = 14700,
    airframe: options.AirframeOption = None,
    seed: options.SeedOption = 0,
    truth: options.TruthOption = None,
) -> None:
    """Put the simulated vehicle under your PX4 SITL, with VIO and emulated servos."""
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: sys.exit(0))
    from morphquad_agent.sitl.aircraft import Aircraft
    from morphquad_agent.sitl.bridge import TRACE_HEADER, Bridge
    from morphquad_agent.sitl.peripherals import Peripherals
    from morphquad_agent.sitl.settings import (
        AUTHORS_SERVO_PORT,
        PX4_LINK_PORT,
        px4_environment,
        vehicle_file,
    )
    from morphquad_agent.vehicles.real.address import LOOPBACK
    from morphquad_backend.cli.output import output_file
    from morphquad_missions.reader import parse_mission

    if vio_port == PX4_LINK_PORT:
        raise StationError(f"--vio-port {vio_port} is the port that PX4 sends to; choose another")
    frame, true_world = options.read_airframe(airframe), options.read_truth(truth)
    if mission is None:
        aircraft = Aircraft(frame, None, seed, true_world)
    else:
        with options.mission_text(mission) as text:
            aircraft = Aircraft(frame, parse_mission(text), seed, true_world)
    try:
        listener = socket.create_server((LOOPBACK, port))
    except OSError as error:
        raise StationError(f"cannot listen on port {port}: {error.strerror}") from None

    with listener, ExitStack() as stack:
        peripherals = stack.enter_context(Peripherals(aircraft, vio_port, mode == "reference"))
        if poses := stack.enter_context(trace.open("w", buffering=1)) if trace else None:
            poses.write(TRACE_HEADER)
        configuration = vehicle_file(peripherals, mode, airframe=airframe)
        if out is None:
            print(configuration, end="", flush=True)
        else:
            with output_file(out) as file:
                file.write(configuration.encode())
        variables = " ".join(f"{name}={value}" for name, value in px4_environment(mode).items())
        remark(f"Start PX4 SITL with:\n  export {variables}")
        if mode == "reference":
            remark(
                f"For PX4, {AUTHORS_SERVO_PORT} must lead to the servos at "
                f"{peripherals.servos.port}. Its control_allocator must not be started.\n"
                "The manual's page on SITL shows how to do both."
            )
        remark(f"Start the agent with:\n  morphquad agent --vehicle {out or 'FILE'}")
        remark(f"Waiting for PX4 on {LOOPBACK}:{listener.getsockname()[1]}")
        while True:
            with listener.accept()[0] as px4:
                remark("PX4 is connected")
                Bridge(aircraft, peripherals, px4, poses).run()
            remark("PX4 has gone; waiting for it again")
