"""What all scene objects share."""

from abc import abstractmethod
from collections.abc import Sequence
from typing import TypeVar

from morphquad_missions.errors import FieldError
from morphquad_missions.fields import Identifier, Model
from morphquad_missions.solids import Solid


class SceneObject(Model):
    id: Identifier
    """The name by which steps refer to this object."""

    @abstractmethod
    def solids(self) -> list[Solid]:
        """Its shape, in the world frame."""


_Object = TypeVar("_Object", bound=SceneObject)


def find_object(
    scene: Sequence[SceneObject], kind: type[_Object], name: str, field: str
) -> _Object:
    """The object that a step's `field` names."""
    candidates = {item.id: item for item in scene if isinstance(item, kind)}
    if name in candidates:
        return candidates[name]
    noun = kind.__name__.lower()
    suggestion = (
        f"Choose one of: {', '.join(list(candidates)[:20])}."
        if candidates
        else f"Add an object of type {noun} to the scene."
    )
    raise FieldError((field,), f"the scene has no {noun} called {name!r}", suggestion)
