"""Servos and rotors: what they do with a command."""

import math

from morphquad_agent.signals import ActuatorCommand
from morphquad_agent.vehicles.sim.assumptions import (
    COMMAND_DELAY_S,
    ROTOR_LAG_S,
    SERVO_ACCELERATION_RAD_S2,
    SERVO_DAMPING,
    SERVO_FREQUENCY_RAD_S,
    SERVO_RATE_RAD_S,
    SERVO_STEP_RAD,
)
from morphquad_missions.compiled import Array, compiled
from morphquad_missions.records import Floats, Record
from morphquad_missions.vectors import clamp

_QUEUE_LENGTH = 16


class Actuators(Record):
    """The true state of the servos and rotors."""

    angle: Floats = Floats(2, 4)
    """α of the four rotors, then β, in radians."""
    rate: Floats = Floats(2, 4)
    """Of those angles, in radians a second."""
    thrust: Floats = Floats(4)
    """Newtons."""
    queue: Floats = Floats(_QUEUE_LENGTH, 3, 4)
    """A ring of past commands: α, β and thrust."""
    steps: float = 0.0
    """How many commands have been queued."""
    stop: float = 0.0
    """Radians either way at which a cable stops its gimbal."""
    max_thrust: float = 0.0
    """Of one rotor, in newtons."""


@compiled
def quantised(angle: float) -> float:
    return SERVO_STEP_RAD * math.floor(angle / SERVO_STEP_RAD + 0.5)


@compiled
def _delayed(actuators: Actuators, command: ActuatorCommand, dt: float) -> Array:
    newest = int(actuators.steps) % _QUEUE_LENGTH
    for rotor in range(4):
        actuators.queue[newest, 0, rotor] = command.alpha[rotor]
        actuators.queue[newest, 1, rotor] = command.beta[rotor]
        actuators.queue[newest, 2, rotor] = command.thrust[rotor]
    actuators.steps += 1
    delayed: Array = actuators.queue[
        (newest - math.ceil(COMMAND_DELAY_S / dt - 1e-6)) % _QUEUE_LENGTH
    ]
    return delayed


@compiled
def drive(actuators: Actuators, command: ActuatorCommand, dt: float) -> None:
    goal = _delayed(actuators, command, dt)
    for rotor in range(4):
        for axis in range(2):
            angle, rate = actuators.angle[axis, rotor], actuators.rate[axis, rotor]
            acceleration = SERVO_FREQUENCY_RAD_S * (
                SERVO_FREQUENCY_RAD_S * (quantised(goal[axis, rotor]) - angle)
                - 2 * SERVO_DAMPING * rate
            )
            rate += dt * clamp(acceleration, -SERVO_ACCELERATION_RAD_S2, SERVO_ACCELERATION_RAD_S2)
            rate = clamp(rate, -SERVO_RATE_RAD_S, SERVO_RATE_RAD_S)
            angle += dt * rate
            if abs(angle) > actuators.stop:
                angle, rate = math.copysign(actuators.stop, angle), 0.0
            actuators.angle[axis, rotor], actuators.rate[axis, rotor] = angle, rate
        wanted = clamp(goal[2, rotor], 0.0, actuators.max_thrust)
        actuators.thrust[rotor] -= math.expm1(-dt / ROTOR_LAG_S) * (
            wanted - actuators.thrust[rotor]
        )
