"""The motion that the authors' scripts make of their waypoints, in our frames.

Each of x, y, z, roll, pitch and yaw is a polynomial of its own between two waypoints. A state is
a 3 × 6 array: those six in metres and degrees, then their rates, then their accelerations.
"""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal, Self

import numpy as np
from scipy.spatial.transform import Rotation

from morphquad_missions.compiled import Array
from morphquad_missions.records import Records
from morphquad_missions.reference import Motion
from morphquad_missions.segments import fit_quintic

_STILL = np.array([[1.0], [0.0], [0.0]])


@dataclass(frozen=True, eq=False)
class Waypoint:
    time: float
    state: Array
    adapt: tuple[bool, bool] | None
    """Whether L1 cancels force and torque from here on, if that is said."""
    decouples_acceleration: bool
    decouples_velocity: bool

    @property
    def position(self) -> Array:
        return self.state[0, :3]

    @property
    def acceleration(self) -> Array:
        return self.state[2, :3]

    def at_rest(self, time: float) -> Self:
        state = self.state * _STILL
        if self.decouples_acceleration:
            state[2, :3] = self.acceleration
        return replace(self, time=time, state=state)


class LabMotion:
    def __init__(self, waypoints: list[Waypoint], linear: bool) -> None:
        self.waypoints, self.linear = waypoints, linear
        self.legs = [(a, b) for a, b in pairwise(waypoints) if b.time > a.time]
        self.times = np.array([0.0, *(self.time_of(end) for _, end in self.legs)])
        self._coefficients = np.array([self._fit(*leg) for leg in self.legs])

    def time_of(self, waypoint: Waypoint) -> float:
        return round(waypoint.time - self.waypoints[0].time, 9)

    def states(self, times: Array, side: Literal["left", "right"] = "right") -> Array:
        """At a waypoint's time, `side` picks the leg that arrives or the one that leaves."""
        legs = np.clip(np.searchsorted(self.times, times, side) - 1, 0, len(self.legs) - 1)
        tau = (times - self.times[legs])[:, None]
        value, rate, acceleration = np.zeros((3, len(times), 6))
        for power in range(5, -1, -1):
            acceleration = acceleration * tau + 2 * rate
            rate = rate * tau + value
            value = value * tau + self._coefficients[legs, :, power]
        return np.stack([value, rate, acceleration], axis=1)

    def _fit(self, first: Waypoint, last: Waypoint) -> Array:
        duration = last.time - first.time
        start, end = first.state.copy(), last.state.copy()
        coefficients = np.zeros((6, 6))
        if self.linear:
            coefficients[:, 0], coefficients[:, 1] = start[0], (end[0] - start[0]) / duration
            return coefficients
        # A flag at either end applies to the whole leg.
        if first.decouples_acceleration or last.decouples_acceleration:
            start[2, :3] = end[2, :3] = 0
        if first.decouples_velocity or last.decouples_velocity:
            start[1, :3] = end[1, :3] = 0
            end[0, :3] = start[0, :3]
        for axis in range(6):
            fit_quintic(coefficients[axis], duration, tuple(start[:, axis]), tuple(end[:, axis]))
        return coefficients


def attitudes(states: Array) -> Array:
    turns = Rotation.from_euler("xyz", states[:, 0, 3:], degrees=True)
    return np.asarray(turns.as_quat(scalar_first=True))


def with_body_rates(states: Array) -> Array:
    """The states with the angles' rates replaced by rates about the body's axes."""
    (roll, pitch, _), (dr, dp, dy), (ddr, ddp, ddy) = np.radians(states[:, :, 3:]).transpose(
        1, 2, 0
    )
    sr, cr, sp, cp = np.sin(roll), np.cos(roll), np.sin(pitch), np.cos(pitch)
    p, q, r = dr - dy * sp, dp * cr + dy * cp * sr, dy * cp * cr - dp * sr
    swing = ddy * cp - dy * dp * sp
    change = (
        ddr - ddy * sp - dy * dp * cp,
        ddp * cr + swing * sr + dr * r,
        swing * cr - ddp * sr - dr * q,
    )
    result = states.copy()
    result[:, 1, 3:] = np.degrees(np.column_stack([p, q, r]))
    result[:, 2, 3:] = np.degrees(np.column_stack(change))
    return result


def knots_of(body_states: Array) -> Records[Motion]:
    knots = Motion.array(len(body_states))
    knots.each.position, knots.each.velocity, knots.each.acceleration = body_states[
        :, :, :3
    ].swapaxes(0, 1)
    knots.each.quaternion = attitudes(body_states)
    knots.each.angular_velocity = np.radians(body_states[:, 1, 3:])
    knots.each.angular_acceleration = np.radians(body_states[:, 2, 3:])
    return knots
