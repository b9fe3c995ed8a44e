"""The mission file's model, format 1."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from morphquad_missions.disturbances import AnyDisturbance
from morphquad_missions.errors import FieldError
from morphquad_missions.failsafes import Failsafes
from morphquad_missions.fields import MAX_LENGTH_M, Model, Posed
from morphquad_missions.geofence import Geofence
from morphquad_missions.scene import AnyObject
from morphquad_missions.scene.layout import require_unique_ids
from morphquad_missions.steps import AnyStep
from morphquad_missions.steps.perch import Perch
from morphquad_missions.steps.turn_valve import TurnValve
from morphquad_missions.tools import Tool

FORMAT = 1


class Start(Posed):
    """Where the mission begins."""

    @model_validator(mode="after")
    def _within_a_climb(self) -> Self:
        if self.position and self.position[2] > MAX_LENGTH_M:
            message = f"the start is more than {MAX_LENGTH_M:g} m above the floor"
            raise FieldError(("position",), message, "Positions are in metres.")
        return self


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
    geofence: Geofence | None = None
    """Left out, there is none unless the vehicle has its own."""
    failsafes: Failsafes | None = None
    """This mission's own limits, in place of the vehicle's."""
    steps: Annotated[list[AnyStep], Field(min_length=1, max_length=10_000)]
    """Each begins where the last one ended."""
    disturbances: Annotated[list[AnyDisturbance], Field(max_length=1000)] = []
    """Applied in simulation only."""

    @property
    def tools(self) -> frozenset[Tool]:
        """What the steps need mounted for the whole flight."""
        tools: set[Tool] = set()
        for step in self.steps:
            if isinstance(step, TurnValve):
                tools.add("fork")
            elif isinstance(step, Perch) and step.nail:
                tools.add("nail")
        return frozenset(tools)

    @model_validator(mode="after")
    def _one_nail(self) -> Self:
        nailing = [i for i, step in enumerate(self.steps) if isinstance(step, Perch) and step.nail]
        if len(nailing) > 1:
            raise FieldError(
                ("steps", nailing[1], "perch", "nail"),
                "the vehicle carries one nail, and an earlier step has used it",
                "Put this step in a second mission.",
            )
        return self

    @model_validator(mode="after")
    def _ids_are_unique(self) -> Self:
        require_unique_ids(self.scene)
        return self
