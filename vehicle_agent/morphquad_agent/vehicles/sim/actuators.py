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
from morphquad_agent.vehicles.sim.truth_file import MAX_COMMAND_DELAY_S
from morphquad_missions.compiled import Array, compiled
from morphquad_missions.records import Floats, Record
from morphquad_missions.vectors import clamp

MAX_STEP_RATE_HZ = 2000
_QUEUE_LENGTH = math.ceil(MAX_COMMAND_DELAY_S * MAX_STEP_RATE_HZ) + 1


class Actuators(Record):
    """The true state of the servos and rotors."""

    angle: Floats = Floats(2, 4)
    """The servos' α for the four rotors, then β, in radians. The encoders see these."""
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
    delay: float = COMMAND_DELAY_S
    """Seconds before a command takes effect."""
    rotor_lag: float = ROTOR_LAG_S
    """The rotors' time constant, in seconds."""
    bandwidth: float = SERVO_FREQUENCY_RAD_S
    """The servos' natural frequency, in radians a second."""
    top_speed: float = SERVO_RATE_RAD_S
    """Radians a second."""
    backlash: float = 0.0
    """The total play between a servo and its gimbal, in radians."""
    play: Floats = Floats(2, 4)
    """Where each gimbal stands within that play, from its middle."""
    zeros: Floats = Floats(2, 4)
    """A gimbal's angle minus its servo's, in the middle of the play."""


@compiled
def gimbal_angle(actuators: Actuators, axis: int, rotor: int) -> float:
    """Where the gimbal truly points, which no encoder sees."""
    unseen = actuators.zeros[axis, rotor] + actuators.play[axis, rotor]
    return float(actuators.angle[axis, rotor] + unseen)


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
        (newest - math.ceil(actuators.delay / dt - 1e-6)) % _QUEUE_LENGTH
    ]
    return delayed


@compiled
def drive(actuators: Actuators, command: ActuatorCommand, dt: float) -> None:
    goal = _delayed(actuators, command, dt)
    bandwidth, half_play = actuators.bandwidth, actuators.backlash / 2
    for rotor in range(4):
        for axis in range(2):
            angle, rate = actuators.angle[axis, rotor], actuators.rate[axis, rotor]
            acceleration = bandwidth * (
                bandwidth * (quantised(goal[axis, rotor]) - angle) - 2 * SERVO_DAMPING * rate
            )
            rate += dt * clamp(acceleration, -SERVO_ACCELERATION_RAD_S2, SERVO_ACCELERATION_RAD_S2)
            rate = clamp(rate, -actuators.top_speed, actuators.top_speed)
            angle += dt * rate
            if abs(angle) > actuators.stop:
                angle, rate = math.copysign(actuators.stop, angle), 0.0
            # The gimbal stays where it is until the servo has taken up the play.
            play = actuators.play[axis, rotor] - (angle - actuators.angle[axis, rotor])
            actuators.play[axis, rotor] = clamp(play, -half_play, half_play)
            actuators.angle[axis, rotor], actuators.rate[axis, rotor] = angle, rate
        wanted = clamp(goal[2, rotor], 0.0, actuators.max_thrust)
        actuators.thrust[rotor] -= math.expm1(-dt / actuators.rotor_lag) * (
            wanted - actuators.thrust[rotor]
        )
