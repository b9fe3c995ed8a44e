"""The mission file's model, format 1."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from morphquad_missions.disturbances import AnyDisturbance
from morphquad_missions.errors import FieldError
from morphquad_missions.fields import Model, Posed
from morphquad_missions.scene import AnyObject
from morphquad_missions.steps import AnyStep

FORMAT = 1


class Start(Posed):
    """Where the mission begins."""


class Mission(Model):
    """A MorphQuad mission."""

    format: Literal[1]
    """The version of the file format."""
    name: Annotated[str, Field(min_length=1, max_length=200)] = "Untitled mission"
    """Shown in lists and kept with each flight."""
    description: Annotated[str, Field(max_length=5000)] = ""
    """What the mission is for."""
    start: Start = Start()
    """Left out, on the floor at the origin, facing east."""
    scene: Annotated[list[AnyObject], Field(max_length=1000)] = []
    """The objects to work on and to avoid."""
    steps: Annotated[list[AnyStep], Field(min_length=1, max_length=10_000)]
    """Each begins where the last one ended."""
    disturbances: Annotated[list[AnyDisturbance], Field(max_length=1000)] = []
    """Applied in simulation only."""

    @model_validator(mode="after")
    def _ids_are_unique(self) -> Self:
        seen: set[str] = set()
        for index, item in enumerate(self.scene):
            if item.id in seen:
                raise FieldError(
                    ("scene", index, "id"), f"two objects are called {item.id!r}", "Rename one."
                )
            seen.add(item.id)
        return self
