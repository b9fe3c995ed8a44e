"""Keeps the gimbals inside the range that their cables allow."""

import math

from morphquad_agent.control.parameters import Allocator, Body
from morphquad_agent.signals import ActuatorCommand
from morphquad_missions.compiled import Array, compiled
from morphquad_missions.vectors import clamp

# α is kept this far from its stop, so that it can still steer either way.
STOP_MARGIN_RAD = math.radians(15)
# Stopping along the path takes about this long at the present rate.
_BRAKING_S = 0.75
# How far relief may lean a rotor.
RELIEF_RAD = math.radians(45)
_SIDES = ((0, 3), (1, 2))


@compiled
def _relief(body: Body, thrust: Array, alpha: float) -> float:
    """The thrust along body x that would turn this rotor back from its stop."""
    wanted = math.atan2(thrust[0], thrust[2])
    wanted += math.pi * math.floor((alpha - wanted) / math.pi + 0.5)
    usable = body.gimbal_range - STOP_MARGIN_RAD
    if abs(wanted) <= usable or abs(math.cos(usable)) < 0.5:
        return 0.0
    needed = thrust[2] * math.tan(math.copysign(usable, wanted)) - thrust[0]
    return clamp(needed, -body.weight / 5, body.weight / 5)


@compiled
def add_cable_relief(body: Body, command: ActuatorCommand, thrusts: Array) -> None:
    """Lean a rotor away from its stop, and the other rotor on its side against it.

    A gimbal points up only every half turn, so a mission that uses the whole range begins or ends
    at a stop. The two rotors on a side are then wound half a turn apart, and only one is there.
    """
    for front, rear in _SIDES:
        shift = _relief(body, thrusts[front], command.alpha[front])
        shift -= _relief(body, thrusts[rear], command.alpha[rear])
        thrusts[front, 0] += shift
        thrusts[rear, 0] -= shift


@compiled
def running_out_of_cable(
    allocator: Allocator, body: Body, command: ActuatorCommand, turn_rate: float
) -> bool:
    """Whether a gimbal would reach its stop unless a vehicle turning at this rate brakes now."""
    usable = body.gimbal_range - STOP_MARGIN_RAD
    # Faster motion than the turn explains is a passing correction, and winds nothing.
    fastest = 1.5 * turn_rate
    for front, rear in _SIDES:
        # Relief moves the two equally and oppositely, so their mean shows the true winding.
        rate = clamp((allocator.rate[0, front] + allocator.rate[0, rear]) / 2, -fastest, fastest)
        mean = (command.alpha[front] + command.alpha[rear]) / 2 + _BRAKING_S * rate
        apart = math.pi * math.floor(
            abs(command.alpha[front] - command.alpha[rear]) / math.pi + 0.5
        )
        if abs(mean) + apart / 2 > usable + (RELIEF_RAD if apart else 0.0):
            return True
        for rotor in (front, rear):
            rate = clamp(allocator.rate[1, rotor], -fastest, fastest)
            if abs(command.beta[rotor] + _BRAKING_S * rate) > usable:
                return True
    return False
