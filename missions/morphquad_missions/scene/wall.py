from typing import Literal

from morphquad_missions.fields import Length
from morphquad_missions.scene.surface import Surface
from morphquad_missions.solids import Solid

# Narrower than the feet, and thick enough to meet a nail that does not reach the soles.
FOAM_SIDE_M = 0.14
FOAM_THICKNESS_M = 0.05


class Wall(Surface):
    """A wall or a ceiling."""

    type: Literal["wall"] = "wall"
    thickness: Length = 0.1
    """Behind the face, in metres."""
    foam: bool = False
    """A foam block in the middle of the face, 14 cm square and 5 cm thick, to take a nail."""

    def solids(self) -> list[Solid]:
        wall = self._slab(self.size, -self.thickness, "fixed")
        block = self._slab((FOAM_SIDE_M, FOAM_SIDE_M), FOAM_THICKNESS_M, "foam")
        return [wall, block] if self.foam else [wall]
