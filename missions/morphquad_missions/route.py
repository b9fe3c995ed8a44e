"""Builds a chain of segments, each of which begins where the last one ended."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from scipy.spatial.transform import Rotation

from morphquad_missions.compiled import Array
from morphquad_missions.envelope import Envelope
from morphquad_missions.errors import FieldError, FieldPath
from morphquad_missions.plan import Plan, SceneChange, TaskSpan
from morphquad_missions.records import Records, column
from morphquad_missions.reference import Intent, Mode, Motion, Reference, rates_of
from morphquad_missions.rotations import angle_between, quaternion_of, rotation_of, tilt
from morphquad_missions.scene.base import SceneObject
from morphquad_missions.scene.layout import Scene
from morphquad_missions.segments import Segment, fit_quintic, join, sample

FLOOR_TOLERANCE_M = 0.02
LEVEL_TOLERANCE_RAD = math.radians(5)


def rests_on_floor(position: Array, attitude: Array, envelope: Envelope) -> bool:
    low = position[2] <= envelope.rest_height + FLOOR_TOLERANCE_M
    return bool(low and tilt(attitude) <= LEVEL_TOLERANCE_RAD)


class Route:
    """A plan under construction, which each step extends from where the last one ended.

    Positions are metres in the world frame, attitudes are w, x, y, z, angles are radians, and
    durations are seconds.
    """

    def __init__(
        self,
        envelope: Envelope,
        position: Array,
        attitude: Array,
        scene: Sequence[SceneObject] = (),
    ) -> None:
        self.envelope = envelope
        self.scene = Scene(scene)
        self.changes: list[SceneChange] = []
        self.tasks: list[TaskSpan] = []
        self.tools: frozenset[str] = frozenset()
        """Those that are mounted."""
        self.time = 0.0
        self.end = Reference(position=position, quaternion=attitude)
        self.intent = Intent(step=-1, target=-1)
        """What the following segments tell the controller. Steps set its fields."""
        self.on_floor = rests_on_floor(position, attitude, envelope)
        self._starts_on_floor = self.on_floor
        self.notes: list[FieldError] = []
        self.typed_rpy: Sequence[float] | None = None
        self._pieces: list[Records[Segment]] = []

    @property
    def position(self) -> Array:
        return np.array(self.end.position)

    @property
    def attitude(self) -> Array:
        return np.array(self.end.quaternion)

    @property
    def moving(self) -> bool:
        return any(np.abs(rate).max() > 1e-7 for rate in rates_of(self.end).values())

    def plan(self) -> Plan:
        segments, tasks = Records.joined(self._pieces), tuple(self.tasks)
        return Plan(segments, self._starts_on_floor, tuple(self.changes), tasks=tasks)

    def change(self, item: SceneObject) -> None:
        """The vehicle has just finished moving this object."""
        self.scene.replace(item)
        self.changes.append(SceneChange(self.time, self.scene.index_of(item), item))

    def note(self, path: FieldPath, message: str, suggestion: str | None = None) -> None:
        """Advice about a field of the step being planned."""
        self.notes.append(FieldError(path, message, suggestion))

    def new_knots(self, count: int) -> Records[Motion]:
        """Knots at rest at the present pose, after one that holds the present motion."""
        knots = Motion.array(count + 1)
        knots.each.position, knots.each.quaternion = self.position, self.attitude
        for name, rate in rates_of(knots[0]).items():
            rate[:] = rates_of(self.end)[name]
        return knots

    def follow(
        self, times: Array, knots: Records[Motion], mode: Mode | None = None
    ) -> Records[Segment]:
        """Pass through `new_knots` at times that start from 0. Returns the new segments."""
        segments = Segment.array(len(times) - 1)
        join(segments, times, knots)
        return self._append(segments, mode)

    def move_to(self, position: Array, attitude: Array, duration: float | None = None) -> None:
        """A straight line and the shortest turn, from rest to rest."""
        if duration is None:
            duration = self.duration_to(position, attitude)
        knots = self.new_knots(1)
        knots.each.position[1], knots.each.quaternion[1] = position, attitude
        self.follow(np.array([0.0, duration]), knots)

    def duration_to(self, position: Array, attitude: Array) -> float:
        distance = float(np.linalg.norm(position - self.position))
        return self.envelope.duration_for(distance, angle_between(self.attitude, attitude))

    def approach(self, position: Array, attitude: Array) -> None:
        """Move there, unless the vehicle is there already."""
        distance = np.linalg.norm(position - self.position)
        if distance > 1e-9 or angle_between(self.attitude, attitude) > 1e-9:
            self.move_to(position, attitude)

    def hold(self, duration: float) -> None:
        """Stay in place. A vehicle on the floor stays there with its rotors stopped."""
        self.stay(duration, Mode.GROUND if self.on_floor else None)

    def stay(self, duration: float, mode: Mode | None = None) -> None:
        self.follow(np.array([0.0, duration]), self.new_knots(1), mode)

    def press(self, force: Array, duration: float) -> None:
        """Stay in place while the feed-forward force changes smoothly to this one."""
        self.follow(np.array([0.0, duration]), self.new_knots(1))[0].push[1] = force
        self.end.push = force

    def turn(self, axis: Array, angle: float, duration: float) -> None:
        """Turn in place about a world axis, from rest to rest."""
        self.orbit(axis, self.position, [(0.0, 0.0, 0.0), (duration, angle, 0.0)])

    def orbit(
        self,
        axis: Array,
        pivot: Array,
        schedule: Sequence[tuple[float, float, float]],
        lead: float = 0.0,
    ) -> None:
        """Screw motion about the world axis through `pivot`, advancing `lead` metres a radian.

        `schedule` holds (time, angle, rate), starting from zeros.
        """
        segments = Segment.array(len(schedule) - 1)
        segments.each.axis, segments.each.arm = axis, self.position - pivot
        segments.each.attitude = self.attitude
        for segment, (first, last) in zip(segments, pairwise(schedule), strict=True):
            duration = segment.duration = last[0] - first[0]
            fit_quintic(segment.turn, duration, (*first[1:], 0.0), (*last[1:], 0.0))
            segment.path = np.outer(axis * lead, segment.turn)
            segment.path[:, 0] += pivot
        self._append(segments)

    def brake(self) -> float:
        """Come to rest smoothly, and return how long that takes."""
        velocity, omega = self.end.velocity, self.end.angular_velocity
        speed, turn_rate = float(np.linalg.norm(velocity)), float(np.linalg.norm(omega))
        limits = self.envelope
        duration = max(
            0.5, 1.5 * speed / limits.acceleration, 1.5 * turn_rate / limits.turn_acceleration
        )
        # A segment turns by less than half a revolution.
        duration = min(duration, 6.0 / max(turn_rate, 1e-9))
        coast = rotation_of(self.attitude) * Rotation.from_rotvec(omega * duration / 2)
        self.move_to(self.position + velocity * duration / 2, quaternion_of(coast), duration)
        return duration

    def _append(self, segments: Records[Segment], mode: Mode | None = None) -> Records[Segment]:
        ends = self.time + np.cumsum(column(segments.each.duration))
        column(segments.each.start)[:] = np.concatenate([[self.time], ends[:-1]])
        segments.each.intent, segments.each.push = self.intent, self.end.push
        if mode is not None:
            column(segments.each.intent.mode)[:] = mode
        self._pieces.append(segments)
        self.time = float(ends[-1])
        sample(segments, math.inf, self.end)
        self.on_floor = mode == Mode.GROUND
        return segments
