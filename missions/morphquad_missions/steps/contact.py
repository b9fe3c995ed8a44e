"""What the steps that touch something share."""

from abc import abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Literal

import numpy as np

from morphquad_missions.compiled import Array
from morphquad_missions.errors import FieldError
from morphquad_missions.plan import TaskSpan
from morphquad_missions.reference import Mode
from morphquad_missions.rotations import Z_AXIS, from_axes, rotation_of, unit
from morphquad_missions.route import Route
from morphquad_missions.scene.base import SceneObject
from morphquad_missions.scene.surface import Surface
from morphquad_missions.steps.base import Step

STANDOFF_M = 0.25
SETTLE_S = 1.0
_HOVER_GAP_M = 0.045
_TOUCH_S = 1.5


class ContactStep(Step):
    """A step that works on an object, and has a result."""

    on_failure: Literal["give_up", "continue"] = "give_up"
    """If the task fails: land, or go on with the next step."""

    @property
    @abstractmethod
    def object_id(self) -> str: ...

    @property
    @abstractmethod
    def asked(self) -> dict[str, float]:
        """What it is to achieve, by the names that its result uses."""


@contextmanager
def task_on(route: Route, target: SceneObject) -> Iterator[None]:
    """Marks the segments added inside as a TaskSpan."""
    start = route.time
    yield
    index = route.scene.index_of(target)
    route.tasks.append(TaskSpan(int(route.intent.step), start, route.time, index, target))


@contextmanager
def contact_with(
    route: Route, target: SceneObject, inward: Array, retreat: float
) -> Iterator[None]:
    """The segments added inside may touch `target`. Going `retreat` metres back leaves it."""
    index = route.scene.index_of(target)
    route.intent.mode = Mode.NEAR
    route.intent.target = index
    route.intent.axis = inward
    route.intent.retreat = retreat
    yield
    route.intent.mode = Mode.FREE
    route.intent.target = -1
    route.intent.axis = 0
    route.intent.retreat = 0
    route.intent.limit = 0


@contextmanager
def standing_on(route: Route, surface: Surface, offset: tuple[float, float]) -> Iterator[Array]:
    """Put the feet on a surface, yield the direction into it, and then leave it."""
    envelope = route.envelope
    if any(
        abs(o) + envelope.foot_reach > side / 2
        for o, side in zip(offset, surface.size, strict=True)
    ):
        message = f"the feet would not all stand on {surface.id!r}"
        raise FieldError(("offset",), message, "Come nearer to its middle, or make it larger.")
    normal = unit(surface.normal)
    attitude = _belly_to(normal, route.attitude)
    touching = surface.point_at(offset) + normal * envelope.rest_height
    retreat = envelope.reach - envelope.rest_height + STANDOFF_M

    route.approach(touching + normal * retreat, attitude)
    with task_on(route, surface):
        # A controller learns the surface's effect on thrust here, before it touches.
        route.move_to(touching + normal * _HOVER_GAP_M, attitude, 2.5)
        route.hold(SETTLE_S)
        with contact_with(route, surface, -normal, retreat):
            route.move_to(touching, attitude, _TOUCH_S)
            yield -normal
            route.intent.mode = Mode.NEAR
            route.move_to(route.position + normal * _HOVER_GAP_M, attitude, _TOUCH_S)
        route.move_to(route.position + normal * (retreat - _HOVER_GAP_M), attitude, 2.0)


def _belly_to(normal: Array, present: Array) -> Array:
    """Nose up a wall. On a ceiling, body y stays as it is."""
    left = np.cross(normal, Z_AXIS)
    if np.linalg.norm(left) < 0.1:
        _, y, z = rotation_of(present).as_matrix().T
        left = y if abs(y @ normal) < 0.9 else z
        left = left - (left @ normal) * normal
    left = unit(left)
    return from_axes(np.cross(left, normal), left)
