"""Options that several commands share, and their checks."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated
from urllib.parse import urlsplit

import typer

from morphquad_backend.errors import StationError

if TYPE_CHECKING:
    from morphquad_agent.airframe import Airframe
    from morphquad_agent.vehicles.sim.truth_file import TruthFile

MissionArgument = Annotated[
    str, typer.Argument(metavar="MISSION", help="A mission file, or the name of an example.")
]
AirframeOption = Annotated[
    Path | None, typer.Option("--airframe", help="An airframe file instead of the built-in one.")
]
TruthOption = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="How the simulated aircraft and scene truly are."),
]
RateOption = Annotated[float, typer.Option(metavar="HZ", help="The control loop's rate.")]
ProfileOption = Annotated[str, typer.Option(help="Controller: default, paper or min-norm.")]
SeedOption = Annotated[int, typer.Option(min=0, max=2**32 - 1, help="Seeds the simulator.")]
JsonOption = Annotated[bool, typer.Option("--json", help="Print only the result, as JSON.")]
DataOption = Annotated[
    Path | None, typer.Option(help="Folder for flights and the token; the user's by default.")
]
CaOption = Annotated[
    Path | None, typer.Option(help="PEM certificates to trust for an https server.")
]
ServerOption = Annotated[
    str | None, typer.Option(metavar="URL", help="The server; this machine's by default.")
]


@contextmanager
def mission_text(argument: str) -> Iterator[str]:
    """Yields the mission's text, and reports a MissionError in the block with file and line."""
    from morphquad_missions.errors import MissionError
    from morphquad_missions.examples import example_names, example_text
    from morphquad_missions.reader import locate, read_mission_text

    path, text = Path(argument), ""
    try:
        if argument in example_names() and not path.is_file():
            text = example_text(argument)
        elif path.exists():
            text = read_mission_text(path)
        else:
            examples = ", ".join(example_names())
            raise StationError(f"{argument}: no such file or example (examples: {examples})")
        yield text
    except MissionError as error:
        raise StationError(str(MissionError(locate(error.problems, text), argument))) from None


def read_airframe(path: Path | None) -> "Airframe":
    from morphquad_agent.airframe import load_airframe

    try:
        return load_airframe(path)
    except ValueError as error:
        raise StationError(str(error)) from None


def read_truth(path: Path | None) -> "TruthFile | None":
    if path is None:
        return None
    from morphquad_agent.vehicles.sim.truth_file import load_truth
    from morphquad_missions.errors import MissionError

    try:
        return load_truth(path)
    except MissionError as error:
        raise StationError(str(error)) from None


def check_rate(rate_hz: float) -> None:
    from morphquad_agent.vehicles.sim.vehicle import MAX_RATE_HZ, MIN_RATE_HZ

    if not MIN_RATE_HZ <= rate_hz <= MAX_RATE_HZ:
        raise StationError(f"--rate must be from {MIN_RATE_HZ} to {MAX_RATE_HZ}")


def check_profile(name: str) -> None:
    from morphquad_agent.control.profiles import PROFILES

    if name not in PROFILES:
        raise StationError(f"no profile {name!r}; there are {', '.join(PROFILES)}")


def server_url(given: str) -> str:
    """Accepts host:port, and a pasted sign-in link."""
    try:
        parts = urlsplit(given.strip() if "://" in given else f"http://{given.strip()}")
        usable = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError:
        usable = False
    if not usable:
        raise StationError(f"{given!r} is not a server's address, such as http://127.0.0.1:8760")
    return f"{parts.scheme}://{parts.netloc}{parts.path.rstrip('/')}"
