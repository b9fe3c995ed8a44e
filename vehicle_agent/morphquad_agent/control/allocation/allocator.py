"""The default profile's allocation: a wrench in, commands that the actuators can follow out."""

import math

from morphquad_agent.control.allocation.cables import add_cable_relief
from morphquad_agent.control.allocation.gimbal import thrust_direction
from morphquad_agent.control.allocation.least_squares import spare_locked_servos
from morphquad_agent.control.allocation.minimum_norm import minimum_norm
from morphquad_agent.control.allocation.steered_splay import steered_splay
from morphquad_agent.control.parameters import Allocator, Body
from morphquad_agent.signals import ActuatorCommand
from morphquad_missions.compiled import Array, compiled
from morphquad_missions.quaternions import Quat, unrotate
from morphquad_missions.vectors import (
    UP,
    ZERO,
    Vec,
    add,
    add_scaled,
    clamp,
    dot,
    limit_norm,
    norm,
    scale,
    store,
    vec,
)

# Commands may lead the servos by this factor, so that the limit adds no lag of its own.
_COMMAND_RATE_FACTOR = 2.0
_STOP_CLEARANCE_RAD = math.radians(1)
_RATE_LAG_S = 0.15
_REVERSAL_SHARE = 0.65


@compiled
def allocate(
    allocator: Allocator,
    body: Body,
    attitude: Quat,
    force: Vec,
    torque: Vec,
    command: ActuatorCommand,
) -> Vec:
    """Move `command` toward a world force and a body torque. Returns the force that fitted."""
    thrusts, parts = allocator.thrusts, allocator.parts
    level = (force[0], force[1], 0.0)
    # In order of priority. Without its splay a rotor near its pole could not hold the attitude.
    minimum_norm(body, ZERO, torque, parts[0])
    minimum_norm(body, unrotate(attitude, scale(UP, force[2])), ZERO, parts[1])
    reachable = limit_norm(unrotate(attitude, force), 3 * body.max_thrust)
    splay = steered_splay(allocator, body, reachable, parts[2])
    _keep_rotors_forward(parts[0], reachable, splay)
    minimum_norm(body, unrotate(attitude, level), ZERO, parts[3])
    allocator.demand, lift_share, level_share = add_what_fits(parts, body.max_thrust, thrusts)

    add_cable_relief(body, command, thrusts)
    spare_locked_servos(body, command, thrusts, allocator.system)
    for rotor in range(4):
        _follow(allocator.rate, body, vec(thrusts[rotor]), command, rotor)
    return add(scale(level, level_share), scale(UP, force[2] * lift_share))


@compiled
def _keep_rotors_forward(for_torque: Array, force: Vec, splay: float) -> None:
    """Add force until the torque reverses no rotor, which would take its gimbal 0.4 s."""
    length = max(norm(force), 1e-9)
    against = 0.0
    for rotor in range(4):
        against = max(against, -dot(vec(for_torque[rotor]), force) / length)
    extra = max(0.0, against / _REVERSAL_SHARE - length / 4 - splay)
    for rotor in range(4):
        store(for_torque[rotor], add_scaled(vec(for_torque[rotor]), force, extra / length))


@compiled
def _follow(rates: Array, body: Body, thrust: Vec, command: ActuatorCommand, rotor: int) -> None:
    """Turn one gimbal toward `thrust` by the least motion, without a jump, inside its range."""
    alpha, beta = command.alpha[rotor], command.beta[rotor]
    step = _COMMAND_RATE_FACTOR * body.servo_rate * body.period
    stop = body.gimbal_range - _STOP_CLEARANCE_RAD

    # The duct's plane repeats every half turn of α, so α never needs more than a quarter.
    swing = math.atan2(thrust[0], thrust[2]) - alpha if thrust[0] or thrust[2] else 0.0
    swing -= math.pi * math.floor(swing / math.pi + 0.5)
    new_alpha = clamp(alpha + clamp(swing, -step, step), -stop, stop)
    tip = math.atan2(-thrust[1], dot(thrust, thrust_direction(new_alpha, 0.0))) - beta
    tip -= math.tau * math.floor(tip / math.tau + 0.5)
    new_beta = clamp(beta + clamp(tip, -step, step), -stop, stop)

    command.alpha[rotor], command.beta[rotor] = new_alpha, new_beta
    along = dot(thrust, thrust_direction(new_alpha, new_beta))
    command.thrust[rotor] = clamp(along, 0.0, body.max_thrust)
    for axis, change in enumerate((new_alpha - alpha, new_beta - beta)):
        rates[axis, rotor] += (change - rates[axis, rotor] * body.period) / _RATE_LAG_S


@compiled
def _share_that_fits(thrusts: Array, part: Array, limit: float) -> float:
    """The greatest s ≤ 1 with ‖t + s·part‖ ≤ limit on every rotor."""
    share = 1.0
    for rotor in range(4):
        held, extra = vec(thrusts[rotor]), vec(part[rotor])
        a, b, c = dot(extra, extra), dot(held, extra), dot(held, held) - limit**2
        if a > 1e-12:
            share = min(share, (math.sqrt(max(b * b - a * c, 0.0)) - b) / a)
    return max(share, 0.0)


@compiled
def add_what_fits(parts: Array, limit: float, thrusts: Array) -> tuple[float, float, float]:
    """Sum the thrusts for torque, lift, splay and level force, as far as each fits in that order.

    Returns the greatest thrust that the whole sum needs, and the shares of lift and of level force.
    """
    demand = 0.0
    for rotor in range(4):
        total = ZERO
        for part in parts:
            total = add(total, vec(part[rotor]))
        store(thrusts[rotor], total)
        demand = max(demand, norm(total))
    if demand <= limit:
        return demand, 1.0, 1.0

    for rotor in range(4):
        store(thrusts[rotor], ZERO)
    lift_share = share = 0.0
    for index, part in enumerate(parts):
        share = _share_that_fits(thrusts, part, limit)
        for rotor in range(4):
            store(thrusts[rotor], add_scaled(vec(thrusts[rotor]), vec(part[rotor]), share))
        if index == 1:
            lift_share = share
    return demand, lift_share, share
