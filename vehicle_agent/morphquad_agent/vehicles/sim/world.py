"""The MuJoCo model of the vehicle and a mission's scene."""

from collections.abc import Sequence
from typing import Any

import mujoco
import numpy as np

from morphquad_agent.airframe import GRAVITY, Airframe
from morphquad_agent.vehicles.sim import assumptions
from morphquad_missions.scene.base import SceneObject
from morphquad_missions.solids import Solid

_VEHICLE, _SCENE = 1, 2


class World:
    """The vehicle is one rigid body, the first: the rotors act on it as an applied wrench."""

    def __init__(self, airframe: Airframe, scene: Sequence[SceneObject], timestep: float) -> None:
        spec = mujoco.MjSpec()
        spec.option.timestep = timestep
        spec.option.gravity = (0.0, 0.0, -GRAVITY)
        spec.option.cone = mujoco.mjtCone.mjCONE_ELLIPTIC
        spec.default.geom.friction = (assumptions.FRICTION, 0.0, 0.0)
        self._labels: dict[str, str] = {}

        floor = spec.worldbody.add_geom(type=mujoco.mjtGeom.mjGEOM_PLANE, size=(0, 0, 1))
        self._label(floor, "the floor", _SCENE)
        for item in scene:
            for solid in item.solids():
                self._label(_add_solid(spec.worldbody, solid), repr(item.id), _SCENE)

        body = spec.worldbody.add_body(
            mass=airframe.mass_kg * assumptions.MASS_FACTOR,
            inertia=np.multiply(airframe.inertia_kg_m2, assumptions.INERTIA_FACTOR),
            ipos=assumptions.CENTRE_OF_MASS_M,
            explicitinertial=True,
        )
        body.add_freejoint()
        for solid in airframe.solids():
            self._label(_add_solid(body, solid), solid.part, _VEHICLE)

        self.model = spec.compile()
        self.data = mujoco.MjData(self.model)
        self.labels = [self._labels[self.model.geom(i).name] for i in range(self.model.ngeom)]
        self._on_vehicle = self.model.geom_bodyid == 1

    def _label(self, geom: Any, label: str, group: int) -> None:
        geom.name = str(len(self._labels))
        geom.contype, geom.conaffinity = group, _VEHICLE + _SCENE - group
        self._labels[geom.name] = label

    def touching(self) -> set[tuple[str, str]]:
        """Each contact as (the vehicle's part, what it touches)."""
        pairs = {
            (a, b) if self._on_vehicle[a] else (b, a) for a, b in self.data.contact.geom.tolist()
        }
        return {(self.labels[part], self.labels[other]) for part, other in pairs}


def _add_solid(body: Any, solid: Solid) -> Any:
    shape = getattr(mujoco.mjtGeom, f"mjGEOM_{solid.shape.upper()}")
    return body.add_geom(type=shape, pos=solid.position, quat=solid.quaternion, size=solid.size)
