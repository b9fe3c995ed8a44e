"""Judges a simulated flight from its true state: did it crash, and what did it get done?"""

import math

from morphquad_agent.vehicles.sim.assumptions import HARD_CONTACT_M_S
from morphquad_agent.vehicles.sim.world import Piece, World
from morphquad_missions.compiled import Array
from morphquad_missions.mission import Mission
from morphquad_missions.reference import Mode, Reference
from morphquad_missions.scene.surface import Surface
from morphquad_missions.scene.valve import Valve
from morphquad_missions.steps.perch import Perch
from morphquad_missions.steps.push import Push
from morphquad_missions.steps.turn_valve import TurnValve


class GroundTruth:
    def __init__(self, world: World, mission: Mission | None, magnet_force: Array) -> None:
        self._magnet_force = magnet_force
        self._world = world
        self._steps = mission.steps if mission else []
        self._perches = any(isinstance(step, Perch) for step in self._steps)
        self._press_sum = self._press_ticks = 0.0
        self._speed = 0.0

    def watch(self, reference: Reference) -> str | None:
        """Call after each tick. Returns the cause of a crash."""
        data = self._world.data
        if self._perches:
            self._measure_press(reference)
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

    def results(self) -> dict[str, float]:
        """Where several steps do the same task, the last one's object is measured."""
        qpos, joints = self._world.data.qpos, self._world.joints
        results = {}
        for step in self._steps:
            if isinstance(step, TurnValve):
                results["valve_angle_deg"] = math.degrees(qpos[joints[step.valve]])
            elif isinstance(step, Push):
                results["pushed_m"] = float(qpos[joints[step.board]])
            elif isinstance(step, Perch) and step.nail:
                results["nail_depth_m"] = float(qpos[joints[step.wall]])
        if self._press_ticks:
            results["press_force_n"] = self._press_sum / self._press_ticks
        return results

    def _measure_press(self, reference: Reference) -> None:
        """The press proper is the time at full force, without the ramps."""
        intent = reference.intent
        if intent.mode == _PRESS and reference.push @ intent.axis > intent.limit - 1e-9:
            reaction = self._world.data.qfrc_constraint[:3] + self._magnet_force
            self._press_sum -= float(reaction @ intent.axis)
            self._press_ticks += 1


_PRESS = Mode.PRESS.value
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
