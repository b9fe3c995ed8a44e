"""The command that hands out the VIO forwarder, which runs under ROS's Python and not ours."""

import sys
from importlib.resources import files
from pathlib import Path
from typing import Annotated

import typer

from morphquad_backend.cli.output import remark


def vio_forwarder(
    out: Annotated[Path | None, typer.Option(help="Write it here, or else print it.")] = None,
) -> None:
    """Write the script that forwards a ROS odometry or pose topic to the agent as VIO."""
    from morphquad_backend.cli.output import output_file

    script = (files("morphquad_agent") / "vio_forwarder.py").read_text(encoding="utf-8")
    if out is None:
        sys.stdout.write(script)
        return
    with output_file(out) as file:
        file.write(script.encode())
    remark(f"Run it with ROS's Python:\n  python3 {out} --help")
