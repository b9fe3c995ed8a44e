"""The command that checks a real aircraft, and can set its PX4 parameters."""

import math
from pathlib import Path
from typing import Annotated

import typer

from morphquad_backend.cli.bringup import Terminal, VehicleOption, read_vehicle, reporting
from morphquad_backend.cli.output import FLIGHT_FAILED
from morphquad_backend.errors import StationError


def doctor(
    vehicle: VehicleOption,
    seconds: Annotated[
        float, typer.Option(min=0.2, max=600, help="How long to measure rates, and jitter.")
    ] = 3.0,
    fix: Annotated[
        bool, typer.Option("--fix", help="First set the PX4 parameters that are wrong.")
    ] = False,
    load: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Only set the parameters in this file, such as a backup."
        ),
    ] = None,
    yes: Annotated[bool, typer.Option("--yes", help="Set them without being asked.")] = False,
) -> None:
    """Check a real vehicle's link, parameters, servos and computer, and say how to mend them."""
    from morphquad_agent.bringup.doctor import examine
    from morphquad_agent.bringup.parameter_changes import fix_parameters, load_parameters
    from morphquad_agent.bringup.parameter_file import read_parameters

    if math.isnan(seconds):
        raise StationError("--seconds must be a number")
    if fix and load:
        raise StationError("give --fix or --load, not both")
    config, airframe = read_vehicle(vehicle)
    backups = vehicle.with_name(f"{vehicle.stem}-px4-before")
    with reporting():
        if load:
            load_parameters(config, read_parameters(load), backups, Terminal(), ask=not yes)
            return
        if fix:
            fix_parameters(config, backups, Terminal(), ask=not yes)
    failed = False
    for finding in examine(config, airframe, seconds):
        print(finding, flush=True)
        failed |= finding.grade == "blocked"
    raise typer.Exit(FLIGHT_FAILED if failed else 0)
