"""What the air does to the rotors' thrust."""

import math

from morphquad_agent.control.allocation.gimbal import thrust_direction
from morphquad_agent.vehicles.sim.assumptions import DOWNWASH_LOSS, DOWNWASH_SCALE_M, ROTOR_GAINS
from morphquad_missions.compiled import Array, Record, compiled, record_type
from morphquad_missions.vectors import ZERO, Vec, add, cross, dot, ramp, scale, store, sub, vec

# A rotor has its whole wake from this thrust on.
_FULL_WAKE_N = 2.0

AIR = record_type(rotors=(4, 3), directions=(4, 3))


@compiled
def downwash_factor(air: Record, thrust: Array, rotor: int) -> float:
    """The share of its thrust that a rotor keeps in the others' wakes."""
    factor = 1.0
    for other in range(4):
        offset = sub(vec(air.rotors[rotor]), vec(air.rotors[other]))
        downstream = -dot(offset, vec(air.directions[other]))
        if downstream > 0:
            miss_squared = dot(offset, offset) - downstream**2
            overlap = math.exp(-miss_squared / (2 * DOWNWASH_SCALE_M**2))
            factor *= 1 - DOWNWASH_LOSS * overlap * ramp(thrust[other], 0.0, _FULL_WAKE_N)
    return factor


@compiled
def rotor_wrench(air: Record, actuators: Record) -> tuple[Vec, Vec]:
    """The rotors' force, and their torque about the body's origin, in the body frame."""
    for rotor in range(4):
        direction = thrust_direction(actuators.angle[0, rotor], actuators.angle[1, rotor])
        store(air.directions[rotor], direction)
    force, torque = ZERO, ZERO
    for rotor in range(4):
        factor = ROTOR_GAINS[rotor] * downwash_factor(air, actuators.thrust, rotor)
        thrust = scale(vec(air.directions[rotor]), factor * actuators.thrust[rotor])
        force = add(force, thrust)
        torque = add(torque, cross(vec(air.rotors[rotor]), thrust))
    return force, torque
