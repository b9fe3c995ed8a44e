"""Converts another tool's mission into ours."""

from pathlib import Path
from typing import Annotated

import typer

from morphquad_backend.cli import options
from morphquad_backend.cli.output import remark
from morphquad_backend.errors import StationError

_INDENTED_UP_TO = 100_000


def convert(
    source: Annotated[
        Path,
        typer.Argument(
            metavar="IN", help="A trajectory_config.yaml, .plan, .waypoints or table of poses."
        ),
    ],
    target: Annotated[
        Path, typer.Argument(metavar="OUT", help="The mission: JSON if it ends .json, else YAML.")
    ],
    name: Annotated[
        str | None, typer.Option(metavar="N", help="Picks one of several trajectories.")
    ] = None,
    airframe: options.AirframeOption = None,
) -> None:
    """Convert another tool's mission, and list what cannot be carried over."""
    from morphquad_backend.cli.output import output_file
    from morphquad_missions import importers
    from morphquad_missions.errors import MissionError

    with source.open("rb") as file:
        content = file.read(importers.MAX_SOURCE_BYTES + 1)
    if target.is_file() and target.samefile(source):
        raise StationError(f"{target} is the input itself; choose another output")
    envelope = options.read_airframe(airframe).envelope
    try:
        conversion = importers.convert(content, str(source), envelope, name)
        text = conversion.text
        if target.suffix.lower() == ".json":
            text = _as_json(text, str(target))
    except importers.AmbiguousSource as error:
        raise StationError(f"{error} Use --name.") from None
    except MissionError as error:
        raise StationError(str(error)) from None
    with output_file(target) as output:
        output.write(text.encode())
    for note in conversion.notes:
        remark(f"note: {note}")


def _as_json(text: str, target: str) -> str:
    from morphquad_missions.reader import parse_mission

    indent = 2 if len(text) <= _INDENTED_UP_TO else None
    text = parse_mission(text).model_dump_json(indent=indent, exclude_unset=True) + "\n"
    parse_mission(text, target)  # JSON is longer, and may pass the size limit
    return text
