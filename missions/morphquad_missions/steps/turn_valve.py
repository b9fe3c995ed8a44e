import math
from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field

from morphquad_missions.compiled import Array
from morphquad_missions.envelope import Envelope
from morphquad_missions.errors import FieldError
from morphquad_missions.fields import Duration, Identifier, Number
from morphquad_missions.reference import Mode
from morphquad_missions.rotations import angle_between, from_axes, unit
from morphquad_missions.route import Route
from morphquad_missions.scene.valve import RIM_RADIUS_M, SPOKE_RADIUS_M, Valve
from morphquad_missions.steps.contact import (
    SETTLE_S,
    STANDOFF_M,
    ContactStep,
    contact_with,
    task_on,
)
from morphquad_missions.tools import Fork

INSERTION_M = 0.05
STROKE_DEG = 62.0
"""The most that the vehicle turns a valve before it lets go and takes hold again."""
# Room between a prong and the rim, for the estimate's error.
_RIM_ROOM_M = 0.025
# Turning under load is this much slower than turning in free air.
_TURN_STRETCH = 2.0
_LEAST_SLACK_RAD = math.radians(3)


class Grip(NamedTuple):
    """How the fork sits in a valve's handle so that both prongs bear. Metres and radians."""

    off_centre: float
    """From the valve's axis to the fork's."""
    slack: float
    """How far it turns, from the middle of its play, until it bears."""
    period: float
    """The grip repeats after this turn of the handle."""
    bearing: float
    """From the first spoke to the direction of `off_centre`, which lies across the prongs."""


def grip_on(valve: Valve, fork: Fork) -> Grip:
    """Raises FieldError if the fork does not fit.

    One prong alone would have to be held against the whole load by the rotors. So on an odd wheel
    the prongs go into two gaps that are as nearly opposite as can be, and a lever is taken between
    them at its middle.
    """
    width = fork.radius + SPOKE_RADIUS_M
    smaller = "Check its size, or give the airframe a fork with a smaller `prong_spread_m`"
    if valve.handle == "lever":
        if (needed := 2 * (fork.half_spread + _RIM_ROOM_M)) > valve.length:
            most = valve.length - 2 * _RIM_ROOM_M
            message = f"the tool needs a lever of at least {needed:.2f} m"
            raise FieldError(("valve",), message, f"{smaller}: at most {most:.2f} m.")
        # The stem pushes a prong back onto the lever, but nothing does at its free end.
        middle = max(valve.length / 2 - 0.015, fork.half_spread + _RIM_ROOM_M)
        return Grip(middle, math.acos(width / fork.half_spread), math.tau, 0.0)
    pitch = math.tau / valve.spokes
    half_apart = valve.spokes // 2 * pitch / 2
    radius = fork.half_spread / math.sin(half_apart)
    room = fork.radius + RIM_RADIUS_M + _RIM_ROOM_M
    if valve.diameter < 2 * (radius + room) - 1e-9:
        most = math.floor(200 * (valve.diameter / 2 - room) * math.sin(half_apart) + 1e-6) / 100
        message = f"the tool needs a wheel of at least {2 * (radius + room):.2f} m"
        raise FieldError(("valve",), message, f"{smaller}: at most {most:.2f} m.")
    slack = pitch / 2 - math.asin(min(width / radius, 1.0))
    if slack < _LEAST_SLACK_RAD:
        message = "the tool's prongs do not fit between these spokes"
        raise FieldError(("valve",), message, "Give the airframe a wider or a thinner fork.")
    return Grip(radius * math.cos(half_apart), slack, pitch, pitch / 2 - half_apart)


class TurnValve(ContactStep):
    """Approach a valve, put the tool between its spokes, turn it and withdraw."""

    kind = "turn_valve"
    valve: Identifier
    """The id of a valve in the scene."""
    angle: Number = 180.0
    """Degrees, anticlockwise as the vehicle sees it. Negative is clockwise."""
    max_torque: Annotated[float, Field(ge=0.1, le=20)] = 3.0
    """Newton metres. If the valve needs more, the vehicle backs off."""
    duration: Duration | None = None
    """Seconds for the turn itself. Left out, it suits the vehicle's limits."""
    until_seated: bool = False
    """Turn until the valve stops at `max_torque`. `angle` is then the direction, and the most."""

    @property
    def object_id(self) -> str:
        return self.valve

    @property
    def asked(self) -> dict[str, float]:
        return {"valve_angle_deg": self.angle}

    def seat_deg(self, valve: Valve) -> float | None:
        """Where the valve seats in this step's direction, if its `travel` is typed."""
        return valve.travel[self.angle > 0] if valve.travel else None

    def turn_rate(self, envelope: Envelope) -> float:
        """The mean, in radians a second."""
        angle = max(math.radians(abs(self.angle)), 0.1)
        return angle / (self.duration or _TURN_STRETCH * envelope.duration_for(0.0, angle))

    def extend(self, route: Route) -> None:
        valve = route.scene.find(Valve, self.valve, "valve")
        fork, degrees = route.envelope.fork, self._degrees_turned(valve)
        grip, axis = grip_on(valve, fork), unit(valve.axis)
        attitude, across = self._nearest_grip(valve, grip, route.attitude)
        slack, angle = math.copysign(grip.slack, self.angle), math.radians(degrees)
        center = np.array(valve.center)
        engaged = center + across * grip.off_centre + axis * (fork.reach - INSERTION_M)
        away = axis * (INSERTION_M + STANDOFF_M)

        def orbit(by: float, seconds: float) -> None:
            route.orbit(axis, center, [(0.0, 0.0, 0.0), (seconds, by, 0.0)])

        route.approach(engaged + away, attitude)
        route.hold(SETTLE_S)
        with task_on(route, valve), contact_with(route, valve, -axis, INSERTION_M + STANDOFF_M):
            route.move_to(engaged, attitude, 3.0)
            route.intent.mode = Mode.TWIST
            route.intent.limit = self.max_torque
            route.intent.slack = slack
            # A lever's slack is taken up about the fork's own axis, and a wheel's about the stem.
            lead = 0.0 if valve.handle == "lever" else slack
            if not lead:
                route.turn(axis, slack, route.envelope.duration_for(0.0, grip.slack))
            natural = _TURN_STRETCH * route.envelope.duration_for(0.0, abs(angle + lead))
            orbit(angle + lead, self.duration or natural)
            route.hold(SETTLE_S)
            travel = valve.travel and (valve.travel[0] - degrees, valve.travel[1] - degrees)
            turned = {"spoke_angle": valve.spoke_angle + degrees, "travel": travel}
            route.change(valve.model_copy(update=turned))
            orbit(-slack, 2.5) if lead else route.turn(axis, -slack, 2.5)
            route.intent.mode = Mode.NEAR
            route.intent.slack = 0
            route.move_to(route.position + away, route.attitude, 2.5)

    def _degrees_turned(self, valve: Valve) -> float:
        seat = self.seat_deg(valve)
        if seat is None or abs(seat) >= abs(self.angle):
            return self.angle
        if not self.until_seated:
            message = f"{valve.id!r} seats after {abs(seat):g}° this way"
            raise FieldError(("angle",), message, "Turn it less, or set `until_seated: true`.")
        return seat

    @staticmethod
    def _nearest_grip(valve: Valve, grip: Grip, present: Array) -> tuple[Array, Array]:
        """The attitude, and the direction in which the fork is off the centre."""
        inward, choices = -unit(valve.axis), []
        for k in range(round(math.tau / grip.period)):
            bearing = grip.bearing + k * grip.period
            for side in (1, -1):
                left = valve.radial(bearing + side * math.pi / 2)
                choices.append((from_axes(inward, left), valve.radial(bearing)))
        return min(choices, key=lambda choice: round(angle_between(choice[0], present), 9))
