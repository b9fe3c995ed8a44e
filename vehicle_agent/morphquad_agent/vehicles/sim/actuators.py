"""Servos and rotors: what they do with a command."""

import math

from morphquad_agent.vehicles.sim.assumptions import (
    COMMAND_DELAY_S,
    ROTOR_LAG_S,
    SERVO_ACCELERATION_RAD_S2,
    SERVO_DAMPING,
    SERVO_FREQUENCY_RAD_S,
    SERVO_RATE_RAD_S,
    SERVO_STEP_RAD,
)
from morphquad_missions.compiled import Array, Record, compiled, record_type
from morphquad_missions.vectors import clamp

_QUEUE_LENGTH = 16

# `angle` and `rate` hold α for the four rotors, then β.
ACTUATORS = record_type(
    angle=(2, 4), rate=(2, 4), thrust=4, queue=(_QUEUE_LENGTH, 3, 4), steps=1, stop=1, max_thrust=1
)


@compiled
def quantised(angle: float) -> float:
    return SERVO_STEP_RAD * math.floor(angle / SERVO_STEP_RAD + 0.5)


@compiled
def _delayed(actuators: Record, command: Record, dt: float) -> Array:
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
def drive(actuators: Record, command: Record, dt: float) -> None:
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
