"""The cable winding on disk: what the bus last saw, and the operator's word on it.

A servo knows its angle within a turn, but counts whole turns only while it has power.
"""

from pathlib import Path
from typing import Annotated, Literal, TypeVar

from pydantic import Field, ValidationError

from morphquad_agent.durable import replacing
from morphquad_agent.vehicles.servos.config import AXES, ServoError
from morphquad_missions.fields import Model, Number

_MAX_BYTES = 10_000

Turns = Annotated[list[Annotated[int, Field(ge=-1000, le=1000)]], Field(min_length=8, max_length=8)]


class Winding(Model):
    """Written by the bus alone. Lists are in the order of AXES."""

    format: Literal[1] = 1
    count_id: str
    """New each time that the count may have been lost, so that an old confirmation is void."""
    confirmed: bool
    angles_deg: Annotated[list[Number], Field(min_length=8, max_length=8)]
    origins: Annotated[list[int], Field(min_length=8, max_length=8)]
    """What each servo reads when its cable is straight, until it next loses power."""


class Confirmation(Model):
    """Left beside the winding by another process, for the running bus to take."""

    format: Literal[1] = 1
    count_id: str
    added_turns: Turns


Stored = TypeVar("Stored", Winding, Confirmation)


def confirmation_file(winding_file: Path) -> Path:
    """Where another process leaves a Confirmation of the winding in this file."""
    return winding_file.with_suffix(".confirmation.json")


def load(path: Path, model: type[Stored]) -> Stored | None:
    """None if there is no such file."""
    try:
        with path.open("rb") as file:
            return model.model_validate_json(file.read(_MAX_BYTES))
    except FileNotFoundError:
        return None
    except OSError as error:
        raise ServoError(f"Cannot read {path}: {error.strerror}.") from None
    except ValidationError:
        raise ServoError(f"{path} is damaged, or from a newer release.") from None


def save(path: Path, content: Winding | Confirmation) -> None:
    """Replace the file in one step, so that a power cut cannot leave half of it."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as scratch:
            scratch.write_text(content.model_dump_json() + "\n")
    except OSError as error:
        raise ServoError(f"Cannot write {path}: {error.strerror}.") from None


def describe(angles_deg: list[float]) -> str:
    pairs = zip(AXES, angles_deg, strict=True)
    wound = [f"{axis} at {angle:+.0f}°" for axis, angle in pairs if abs(angle) > 180]
    return ", ".join(wound) or "every cable within half a turn of straight"
