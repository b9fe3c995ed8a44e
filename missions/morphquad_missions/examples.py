"""The example missions that ship with the package."""

from pathlib import Path

from morphquad_missions.documents.decoding import read_text
from morphquad_missions.documents.wording import quoted, suggest_name
from morphquad_missions.errors import MissionError, Problem

_PACKAGE = Path(__file__).parent
_IN_WHEEL = _PACKAGE / "example_files"
_FOLDER = _IN_WHEEL if _IN_WHEEL.is_dir() else _PACKAGE.parent / "examples"


def example_names() -> list[str]:
    """The names of the example missions that ship with the package, sorted."""
    return sorted(file.stem for file in _FOLDER.glob("*.yaml"))


def example_text(name: str) -> str:
    """Raises MissionError for any name that `example_names` does not list."""
    names = example_names()
    if name not in names:
        message = f"there is no example named {quoted(name)}"
        raise MissionError([Problem(message, suggestion=suggest_name(name, names))])
    return read_text(_FOLDER / f"{name}.yaml")
