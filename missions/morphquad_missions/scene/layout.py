"""The scene as it stands at one point of a mission."""

from collections.abc import Sequence
from typing import TypeVar

from morphquad_missions.errors import FieldError
from morphquad_missions.scene.base import SceneObject

_Object = TypeVar("_Object", bound=SceneObject)


def require_unique_ids(objects: Sequence[SceneObject]) -> None:
    """For the validator of a model that holds these as its `scene`."""
    seen: set[str] = set()
    for index, item in enumerate(objects):
        if item.id in seen:
            raise FieldError(
                ("scene", index, "id"), f"two objects are called {item.id!r}", "Rename one."
            )
        seen.add(item.id)


class Scene:
    """The scene's objects by id, where the steps planned so far have left them."""

    def __init__(self, objects: Sequence[SceneObject]) -> None:
        self._objects = {item.id: item for item in objects}

    def find(self, kind: type[_Object], name: str, field: str) -> _Object:
        """The object that a step's `field` names."""
        if isinstance(found := self._objects.get(name), kind):
            return found
        noun = kind.__name__.lower()
        names = [item.id for item in self._objects.values() if isinstance(item, kind)]
        suggestion = (
            f"Choose one of: {', '.join(names[:20])}."
            if names
            else f"Add an object of type {noun} to the scene."
        )
        raise FieldError((field,), f"the scene has no {noun} called {name!r}", suggestion)

    def index_of(self, item: SceneObject) -> int:
        return list(self._objects).index(item.id)

    def replace(self, item: SceneObject) -> None:
        self._objects[item.id] = item
