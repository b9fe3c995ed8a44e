"""What all scene objects share."""

from abc import abstractmethod

from morphquad_missions.fields import Identifier, Model
from morphquad_missions.solids import Solid


class SceneObject(Model):
    """Something in the scene. A subclass adds its fields and overrides `solids`."""

    id: Identifier
    """The name by which steps refer to this object."""

    @abstractmethod
    def solids(self) -> list[Solid]:
        """Its shape, in the world frame."""
