import math
from typing import Annotated

import numpy as np
from pydantic import Field

from morphquad_missions.errors import FieldError
from morphquad_missions.fields import Duration, Identifier, Number
from morphquad_missions.reference import Mode
from morphquad_missions.rotations import angle_between, from_axes, unit
from morphquad_missions.route import Route
from morphquad_missions.scene.valve import RIM_RADIUS_M, SPOKE_RADIUS_M, Valve
from morphquad_missions.steps.base import Step
from morphquad_missions.steps.contact import SETTLE_S, STANDOFF_M, contact_with

_INSERTION_M = 0.05
# Room between a prong and the rim, for the estimate's error.
_RIM_ROOM_M = 0.025
# Turning under load is this much slower than turning in free air.
_TURN_STRETCH = 2.0


class TurnValve(Step):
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

    def extend(self, route: Route) -> None:
        valve = route.scene.find(Valve, self.valve, "valve")
        fork = route.envelope.fork
        smallest = 2 * (fork.half_spread + fork.radius + RIM_RADIUS_M + _RIM_ROOM_M)
        if valve.diameter < smallest:
            message = f"the tool needs a wheel of at least {smallest:.2f} m"
            raise FieldError(("valve",), message, "Check the valve's diameter.")

        axis, pitch = unit(valve.axis), math.tau / valve.spokes
        gaps = (valve.radial(pitch * (k + 0.5)) for k in range(valve.spokes))
        attitude = min(
            (from_axes(-axis, gap) for gap in gaps),
            key=lambda choice: round(angle_between(choice, route.attitude), 9),
        )
        thickness = math.asin((fork.radius + SPOKE_RADIUS_M) / fork.half_spread)
        slack = math.copysign(pitch / 2 - thickness, self.angle)
        angle = math.radians(self.angle)
        engaged = np.array(valve.center) + axis * (fork.reach - _INSERTION_M)
        outside = engaged + axis * (_INSERTION_M + STANDOFF_M)

        route.approach(outside, attitude)
        route.hold(SETTLE_S)
        with contact_with(route, valve, -axis, _INSERTION_M + STANDOFF_M):
            route.move_to(engaged, attitude, 3.0)
            route.intent.mode = Mode.TWIST
            route.intent.limit = self.max_torque
            route.intent.slack = slack
            natural = _TURN_STRETCH * route.envelope.duration_for(0.0, abs(angle + slack))
            route.turn(axis, angle + slack, self.duration or natural)
            route.hold(SETTLE_S)
            route.change(valve.model_copy(update={"spoke_angle": valve.spoke_angle + self.angle}))
            route.turn(axis, -slack, 2.5)
            route.intent.mode = Mode.NEAR
            route.intent.slack = 0
            route.move_to(outside, route.attitude, 2.5)
