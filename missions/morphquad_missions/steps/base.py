"""What all steps share."""

from abc import abstractmethod
from collections.abc import Sequence

from morphquad_missions.keyed import Keyed
from morphquad_missions.route import Route
from morphquad_missions.scene.base import SceneObject

Scene = Sequence[SceneObject]


class Step(Keyed):
    @abstractmethod
    def extend(self, route: Route, scene: Scene) -> None:
        """Add this step's segments. Raises FieldError if it cannot be planned."""
