"""Winds the gimbals backward on the floor, so that a mission's turns fit their cables."""

import math

import numpy as np

from morphquad_agent.control.allocation.cables import STOP_MARGIN_RAD
from morphquad_agent.signals import ActuatorCommand, State
from morphquad_missions.compiled import Array
from morphquad_missions.rotations import tilt

# Half a turn of the range stays unused, since a gimbal can be wound only in half turns.
RESERVE_RAD = math.pi

_WINDING_RAD_S = 4.0
_WOUND_WITHIN_RAD = 0.02
_FAR_FROM_POLE_RAD = math.radians(30)
_COMFORTABLE_MARGIN_RAD = math.radians(200)


def choose_winding(alpha: Array, gimbal_range: float) -> Array:
    """Offsets for α1…α4 and β1…β4 that centre these unwound angles, one column a rotor.

    Half a turn of α, with β turned over, points a rotor the same way.
    """
    if np.abs(alpha).max() <= gimbal_range - _COMFORTABLE_MARGIN_RAD:
        return np.zeros(8)
    low, high = alpha.min(axis=0), alpha.max(axis=0)
    usable = gimbal_range - STOP_MARGIN_RAD
    # However long the mission is, it must at least begin inside the range.
    most = math.floor(usable / math.pi)
    half_turns = np.clip(np.round(-(low + high) / 2 / math.pi), -most, most)
    for front, rear in ((0, 3), (1, 2)):
        ends = np.array([low[front], high[front]]) + half_turns[front] * math.pi
        fits = high[front] - low[front] <= 2 * gimbal_range - RESERVE_RAD + STOP_MARGIN_RAD
        if fits and np.abs(ends).max() > usable:
            half_turns[rear] = half_turns[front] - np.sign(ends.sum())
    return np.concatenate([half_turns, half_turns % 2]) * math.pi


def wound_angles(commands: ActuatorCommand, winding: Array) -> tuple[Array, Array]:
    """α and β of an unwound command, or `each` of many, on wound gimbals that have no stops."""
    beta = np.where(winding[4:] != 0, math.pi - commands.beta, commands.beta)
    return commands.alpha + winding[:4], beta


def apply_winding(command: ActuatorCommand, winding: Array, gimbal_range: float) -> None:
    """Turn an unwound command into the same thrusts on the wound gimbals."""
    usable = gimbal_range - STOP_MARGIN_RAD
    alpha, command.beta = wound_angles(command, winding)
    command.alpha = np.clip(alpha, -usable, usable)


def wind_toward(
    goal: ActuatorCommand, command: ActuatorCommand, state: State, period: float
) -> bool:
    """Move the command one tick toward the goal's angles. True once the servos are there."""
    step = _WINDING_RAD_S * period
    command.alpha += np.clip(goal.alpha - command.alpha, -step, step)
    command.beta += np.clip(goal.beta - command.beta, -step, step)
    return bool(
        np.abs([state.alpha - goal.alpha, state.beta - goal.beta]).max() < _WOUND_WITHIN_RAD
    )


def unwinding_pitch(command: ActuatorCommand, attitude: Array, gimbal_range: float) -> float:
    """The pitch to make before levelling, if levelling at once might run a cable out; else 0."""
    alpha = max(command.alpha, key=abs)
    # Levelling past a pole can turn α by half a turn, however little the tilt changes.
    added = math.pi if tilt(attitude) > _FAR_FROM_POLE_RAD else 0.0
    # Pitching one way turns the thrust, and α, the other way in the body.
    return math.copysign(1.25 * math.pi, alpha) if abs(alpha) + added > gimbal_range else 0.0
