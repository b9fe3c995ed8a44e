"""The simulator's true scene, as a vehicle reports it for drawing."""

from collections.abc import Iterable
from dataclasses import asdict
from typing import Annotated

from pydantic import BaseModel, Field, FiniteFloat

from morphquad_missions.scene.base import SceneObject
from morphquad_missions.solids import Shape


class TrueSolid(BaseModel):
    """One solid of an object in the simulator's true scene, in the world frame."""

    object_id: str
    shape: Shape
    position: tuple[FiniteFloat, FiniteFloat, FiniteFloat]
    quaternion: tuple[FiniteFloat, FiniteFloat, FiniteFloat, FiniteFloat]
    size: tuple[FiniteFloat, FiniteFloat, FiniteFloat]
    part: str


TrueScene = Annotated[
    list[TrueSolid] | None,
    Field(
        exclude_if=lambda solids: solids is None,
        description="Only where a truth file replaces the mission's scene",
    ),
]


def true_solids(scene: Iterable[SceneObject]) -> list[TrueSolid]:
    return [
        TrueSolid(object_id=item.id, **asdict(solid)) for item in scene for solid in item.solids()
    ]
