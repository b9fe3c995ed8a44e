from itertools import pairwise
from typing import Annotated, ClassVar, Self

import numpy as np
from pydantic import ConfigDict, Field, RootModel, model_validator

from morphquad_missions.compiled import Array
from morphquad_missions.errors import FieldError
from morphquad_missions.fields import MIN_DURATION_S, Instant, Model, Posed, Vector
from morphquad_missions.records import Records
from morphquad_missions.reference import Motion, rates_of
from morphquad_missions.rotations import angle_between, rotation_of
from morphquad_missions.route import Route
from morphquad_missions.steps.tangents import choose_rates
from morphquad_missions.steps.typed_angles import note_shortcut


class Adaptation(Model):
    """Whether the controller cancels the outside force and torque."""

    force: bool = True
    """Turn it off while pressing on something, or the press is cancelled too."""
    torque: bool = True


class Setpoint(Posed):
    """A pose to pass through. Rates left out are chosen to keep the motion smooth."""

    t: Instant
    """Seconds from the step's start."""
    velocity: Vector | None = None
    """East, north and up, in metres a second."""
    acceleration: Vector | None = None
    """East, north and up, in metres a second squared."""
    angular_velocity: Vector | None = None
    """About the body's axes, in degrees a second."""
    angular_acceleration: Vector | None = None
    """About the body's axes, in degrees a second squared."""
    force: Vector | None = None
    """An extra push that does not shape the path: east, north and up, in newtons."""
    adapt: Adaptation | None = None
    """Applies from this point on."""


class Setpoints(RootModel[Annotated[list[Setpoint], Field(min_length=1)]]):
    """Pass through timed poses with continuous acceleration."""

    model_config = ConfigDict(frozen=True)
    kind: ClassVar[str] = "setpoints"

    @model_validator(mode="after")
    def _time_runs_forward(self) -> Self:
        for index, (earlier, later) in enumerate(pairwise(self.root), start=1):
            if later.t - earlier.t < MIN_DURATION_S - 1e-9:
                raise FieldError(
                    (index, "t"),
                    f"time must run forward, but t = {later.t:g} follows t = {earlier.t:g}",
                    f"Times count from the step's start: use more than {earlier.t:g}.",
                )
        if self.root[-1].t < MIN_DURATION_S:
            raise FieldError((0, "t"), "this step takes no time", "Give a t greater than 0.")
        return self

    def extend(self, route: Route) -> None:
        points = self.root
        knots = route.new_knots(len(points))
        position, attitude = route.position, route.attitude
        positions, attitudes = knots.each.position, knots.each.quaternion
        for index, point in enumerate(points):
            note_shortcut(route, (index, "rpy"), attitude, point.rpy)
            position = positions[index + 1] = point.position_or(position)
            attitude = attitudes[index + 1] = point.attitude_or(attitude)
        for name, factor in _RATE_UNITS.items():
            given = [getattr(point, name) or (np.nan,) * 3 for point in points]
            rates_of(knots.each)[name][1:] = np.multiply(given, factor)
        times = np.array([0.0, *(point.t for point in points)])
        pushes, switches = _efforts(route, points)
        if times[1] < MIN_DURATION_S:
            pushes, switches = pushes[1:], switches[1:]
            _merge_opening_point(route, knots)
            times, knots = np.delete(times, 1), knots[np.arange(len(knots)) != 1]

        rotations = rotation_of(knots.each.quaternion)
        turns = (rotations[:-1].inv() * rotations[1:]).as_rotvec()
        choose_rates(
            times,
            np.diff(knots.each.position, axis=0),
            knots.each.velocity,
            knots.each.acceleration,
        )
        choose_rates(times, turns, knots.each.angular_velocity, knots.each.angular_acceleration)
        segments = route.follow(times, knots)
        segments.each.push = np.stack([pushes[:-1], pushes[1:]], axis=1)
        segments.each.intent.adaptation_off = switches[:-1]
        route.end.push = pushes[-1]
        route.intent.adaptation_off = switches[-1]


def _efforts(route: Route, points: list[Setpoint]) -> tuple[Array, Array]:
    """The push and the switched-off channels, at the step's start and at each point."""
    pushes, switches = [route.end.push.tolist()], [route.intent.adaptation_off.tolist()]
    for point in points:
        pushes.append(point.force or pushes[-1])
        adapt = point.adapt
        switches.append((not adapt.force, not adapt.torque) if adapt else switches[-1])
    return np.array(pushes, float), np.array(switches, float)


_RATE_UNITS = {
    "velocity": 1.0,
    "acceleration": 1.0,
    "angular_velocity": np.pi / 180,
    "angular_acceleration": np.pi / 180,
}


def _merge_opening_point(route: Route, knots: Records[Motion]) -> None:
    """A setpoint at t = 0 may only repeat the present pose, or set the mission's first rates."""
    present, point = knots[0], knots[1]
    distance = np.linalg.norm(point.position - present.position)
    if distance > 1e-3 or angle_between(point.quaternion, present.quaternion) > 1e-3:
        raise FieldError(
            (0, "t"),
            "at t = 0 the vehicle is still where the step begins, and cannot jump to this pose",
            "Give a later t, or begin here with `start` or a `move`.",
        )
    given = rates_of(point)
    for name, rate in rates_of(present).items():
        if not np.abs(given[name] - rate).max() > 1e-3:
            continue
        if route.time > 0:
            raise FieldError((0, name), f"the {name} cannot jump at t = 0", "Leave it out.")
        rate[:] = given[name]
        route.note((0, name), "the mission begins in motion, so the vehicle will lag at first")
