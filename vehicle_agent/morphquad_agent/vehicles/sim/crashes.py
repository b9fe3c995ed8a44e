"""Judges from the true state whether a simulated vehicle has crashed."""

import math

from morphquad_agent.vehicles.sim.assumptions import HARD_CONTACT_M_S
from morphquad_agent.vehicles.sim.world import Piece, World
from morphquad_missions.scene.surface import Surface
from morphquad_missions.scene.valve import Valve


class CrashWatch:
    def __init__(self, world: World) -> None:
        self._world = world
        self._speed = 0.0

    def watch(self) -> str | None:
        """Call after each tick. Returns the cause of a crash."""
        data = self._world.data
        if not data.ncon:
            self._speed = math.hypot(*data.qvel[:3].tolist())
            return None
        for index, (part, other) in enumerate(self._world.touching()):
            if self._speed > HARD_CONTACT_M_S:
                return f"it hit {_name(other)} at {self._speed:.1f} m/s"
            if not (
                _is_meant_to_touch(part, other)
                or (part.part == "leg" and self._world.is_on_level_face(index))
            ):
                return f"{_PART_NAMES[part.part]} hit {_name(other)}"
        return None


_PART_NAMES = {
    "body": "the body",
    "duct": "a duct",
    "leg": "a leg",
    "tool": "the tool",
    "nail": "the nail",
}


def _name(piece: Piece) -> str:
    return "the floor" if piece.owner is None else repr(piece.owner.id)


def _is_meant_to_touch(part: Piece, other: Piece) -> bool:
    if part.part == "leg":
        return other.owner is None or isinstance(other.owner, Surface)
    if part.part == "tool":
        return isinstance(other.owner, Valve)
    return part.part == "nail" and other.part == "foam"
