"""The MuJoCo model of the vehicle and a mission's scene."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

import mujoco
import numpy as np

from morphquad_agent.airframe import GRAVITY, Airframe
from morphquad_agent.vehicles.sim import assumptions
from morphquad_agent.vehicles.sim.aerodynamics import NearbyBox
from morphquad_agent.vehicles.sim.truth_file import USUAL_VEHICLE, TrueVehicle
from morphquad_missions.compiled import Array
from morphquad_missions.rotations import unit
from morphquad_missions.scene.base import SceneObject
from morphquad_missions.scene.board import Board
from morphquad_missions.scene.surface import Surface
from morphquad_missions.scene.valve import Valve
from morphquad_missions.scene.wall import Wall
from morphquad_missions.solids import Solid
from morphquad_missions.tools import Tool

# Collision groups. The nail passes into the foam, and meets its resistance there instead.
_VEHICLE, _NAIL = 1, 2
_LEVEL_COSINE = math.cos(math.radians(10.01))
# MuJoCo's dry friction creeps unless it is this stiff.
_STICKY = (0.9999, 0.9999, 0.001, 0.5, 2)
# MuJoCo refuses a joint's range of no width.
_LEAST_TRAVEL_DEG = 1e-6


@dataclass(frozen=True)
class Piece:
    """What a geom is part of. The vehicle's geoms and the floor have no `owner`."""

    part: str
    owner: SceneObject | None = None


class World:
    """The vehicle is one rigid body, the first: the rotors act on it as an applied wrench."""

    def __init__(
        self,
        airframe: Airframe,
        scene: Sequence[SceneObject],
        timestep: float,
        tools: Collection[Tool] = (),
        vehicle: TrueVehicle = USUAL_VEHICLE,
    ) -> None:
        self._spec = spec = mujoco.MjSpec()
        spec.option.timestep = timestep
        spec.option.gravity = (0.0, 0.0, -GRAVITY)
        spec.option.cone = mujoco.mjtCone.mjCONE_ELLIPTIC
        spec.default.geom.friction = (assumptions.FRICTION, 0.0, 0.0)
        self._pieces: list[Piece] = []
        self.objects = {item.id: item for item in scene}
        self.joints: dict[str, int] = {}
        """For each object that can move, the index of its coordinate in `qpos`."""

        floor = spec.worldbody.add_geom(type=mujoco.mjtGeom.mjGEOM_PLANE, size=(0, 0, 1))
        self._register(floor, Piece("floor"), 0, _VEHICLE | _NAIL)
        self._add_vehicle(airframe, tools, vehicle)
        self.surfaces = NearbyBox.array_of(
            surface for item in scene for surface in self._add_object(item, "nail" in tools)
        )
        self.model = spec.compile()
        self.data = mujoco.MjData(self.model)
        self.pieces = [self._pieces[int(self.model.geom(i).name)] for i in range(self.model.ngeom)]
        self._on_vehicle = (self.model.geom_contype != 0).tolist()

    def touching(self) -> list[tuple[Piece, Piece]]:
        """Each contact as (the vehicle's part, what it touches)."""
        return [
            (self.pieces[a], self.pieces[b])
            if self._on_vehicle[a]
            else (self.pieces[b], self.pieces[a])
            for a, b in self.data.contact.geom.tolist()
        ]

    def wrench_on(self, item: Valve | Surface) -> tuple[Array, Array]:
        """The vehicle's contact force on it and torque about its centre, in the world frame."""
        contacts, local = self.data.contact, np.empty(6)
        force = torque = np.zeros(3)
        for index, (first, second) in enumerate(contacts.geom.tolist()):
            # MuJoCo gives the force on the second geom.
            geom, sign = (second, 1) if self._on_vehicle[first] else (first, -1)
            if self.pieces[geom].owner is item:
                mujoco.mj_contactForce(self.model, self.data, index, local)
                one = sign * local[:3] @ contacts.frame[index].reshape(3, 3)
                x, y, z = (contacts.pos[index] - item.center).tolist()
                a, b, c = one.tolist()
                force = force + one
                torque = torque + np.array([y * c - z * b, z * a - x * c, x * b - y * a])
        return force, torque

    def is_on_level_face(self, contact: int) -> bool:
        """Whether the vehicle rests there on a flat face within 10° of level."""
        first, second = self.data.contact.geom[contact].tolist()
        geom, up = (second, -1) if self._on_vehicle[first] else (first, 1)
        kind, axis_up = self.model.geom_type[geom], abs(self.data.geom_xmat[geom, 8])
        flat = kind == mujoco.mjtGeom.mjGEOM_BOX or (
            kind == mujoco.mjtGeom.mjGEOM_CYLINDER and axis_up > _LEVEL_COSINE
        )
        return bool(flat and up * self.data.contact.frame[contact, 2] > _LEVEL_COSINE)

    def set_nail(self, mounted: bool) -> None:
        self.model.geom_contype[self.pieces.index(Piece("nail"))] = _NAIL if mounted else 0

    def _add_vehicle(self, airframe: Airframe, tools: Collection[Tool], true: TrueVehicle) -> None:
        mass, inertia = true.mass_on(airframe), true.inertia_on(airframe)
        body = _add_mass(self._spec.worldbody, mass, true.centre_of_mass_m, inertia)
        body.add_freejoint()
        for solid in airframe.solids(tools):
            self._add_solid(
                body, solid, Piece(solid.part), _NAIL if solid.part == "nail" else _VEHICLE, 0
            )
        for tool in sorted(tools):
            center = np.mean([solid.position for solid in airframe.tool_solids(tool)], axis=0)
            _add_mass(body, assumptions.TOOL_MASS_KG[tool], center, (1e-6,) * 3)

    def _add_object(self, item: SceneObject, nailing: bool) -> list[NearbyBox]:
        """Returns those of its boxes that disturb the rotors."""
        fixed = moving = self._spec.worldbody
        slide, joint = np.zeros(3), -1
        if isinstance(item, Valve):
            hinge = mujoco.mjtJoint.mjJNT_HINGE
            moving = self._add_joint(
                item, hinge, item.axis, assumptions.WHEEL_INERTIA_KG_M2, item.friction
            )
            if item.travel:
                self._seat(moving.joints[0], *item.travel)
        elif isinstance(item, Board):
            slide = -unit(item.normal)
            moving = self._add_slide(item, item.mass, item.resistance)
            joint = self.joints[item.id]
        surfaces = []
        for solid in item.solids():
            body = moving if solid.part == "moving" else fixed
            meets = _VEHICLE if solid.part == "foam" else _VEHICLE | _NAIL
            self._add_solid(body, solid, Piece(solid.part, item), 0, meets)
            if solid.part == "foam" and nailing and isinstance(item, Wall):
                # A copy of the block that only the nail meets, and that yields as foam does.
                core = self._add_slide(item, 1.0, assumptions.NAIL_RESISTANCE_N)
                self._add_solid(core, solid, Piece("foam", item), 0, _NAIL)
            elif solid.shape == "box" and solid.part != "foam":
                surfaces.append(
                    NearbyBox(
                        position=solid.position,
                        quaternion=solid.quaternion,
                        size=solid.size,
                        slide=slide,
                        joint=joint,
                    )
                )
        return surfaces

    def _seat(self, hinge: Any, least_deg: float, greatest_deg: float) -> None:
        hinge.limited = mujoco.mjtLimited.mjLIMITED_TRUE
        hinge.range = (least_deg, max(greatest_deg, least_deg + _LEAST_TRAVEL_DEG))
        # As stiff as the time step allows.
        hinge.solref_limit = (2 * self._spec.option.timestep, 1.0)
        hinge.solimp_limit = _STICKY

    def _add_slide(self, item: Board | Wall, mass: float, friction: float) -> Any:
        return self._add_joint(
            item, mujoco.mjtJoint.mjJNT_SLIDE, -unit(item.normal), mass, friction
        )

    def _add_joint(
        self, item: Valve | Board | Wall, kind: Any, axis: Any, inertia: float, friction: float
    ) -> Any:
        """All its inertia is the joint's armature, so that gravity does not move it."""
        body = _add_mass(self._spec.worldbody, 1e-6, item.center, (1e-9,) * 3)
        body.add_joint(
            type=kind,
            pos=item.center,
            axis=axis,
            armature=inertia,
            frictionloss=friction,
            solimp_friction=_STICKY,
        )
        self.joints[item.id] = 7 + len(self.joints)
        return body

    def _add_solid(self, body: Any, solid: Solid, piece: Piece, group: int, meets: int) -> None:
        shape = getattr(mujoco.mjtGeom, f"mjGEOM_{solid.shape.upper()}")
        geom = body.add_geom(type=shape, pos=solid.position, quat=solid.quaternion, size=solid.size)
        self._register(geom, piece, group, meets)

    def _register(self, geom: Any, piece: Piece, group: int, meets: int) -> None:
        geom.name, geom.contype, geom.conaffinity = str(len(self._pieces)), group, meets
        self._pieces.append(piece)


def _add_mass(parent: Any, mass: float, center: Any, inertia: Any) -> Any:
    return parent.add_body(mass=mass, ipos=center, inertia=inertia, explicitinertial=True)
