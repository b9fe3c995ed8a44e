"""The missions that come with the package: examples and templates."""

from functools import cache
from pathlib import Path

from morphquad_backend.library.drafts import read_draft
from morphquad_backend.models.library import MissionDocument, Template
from morphquad_missions.examples import example_names, example_text

_TEMPLATES = ("pipe", "valve", "perch", "push", "blank")
_FOLDER = Path(__file__).parent / "template_files"


@cache
def examples() -> dict[str, MissionDocument]:
    return {
        name: MissionDocument(
            id=name,
            version=1,
            saved_at=None,
            read_only=True,
            **vars(read_draft(example_text(name))),
        )
        for name in example_names()
    }


@cache
def templates() -> list[Template]:
    """The starting points that the editor offers for a new mission."""
    return [
        Template(id=name, **vars(read_draft((_FOLDER / f"{name}.yaml").read_text("utf-8"))))
        for name in _TEMPLATES
    ]
