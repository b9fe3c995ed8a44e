"""A null-space splay that keeps every rotor away from its pole.

Let s be the part of the force across body y. Rotors 2 and 4 get an extra thrust d in that plane,
and rotors 1 and 3 get −d, which changes no wrench. With d ⊥ s each rotor's part across y is
√(s² + d²), never zero. No rule without memory can hold d ⊥ s through s = 0, so d's direction is a
state: it turns toward the nearer perpendicular, and rests while s is too small to matter.
A force that is small in every direction gets the same splay, so the rotors can still give torque.
"""

import math

from morphquad_agent.control.allocation.published_splay import add_downwash_splay
from morphquad_agent.control.parameters import Allocator, Body
from morphquad_missions.compiled import Array, compiled
from morphquad_missions.vectors import Vec, clamp, norm, ramp, store

_SHARE_OF_THRUST = 0.5
_SMALL_FORCE = 0.5
_TURN_RATE_RAD_S = 3.0
_TURN_GAIN_PER_S = 10.0


@compiled
def steered_splay(allocator: Allocator, body: Body, force: Vec, splay: Array) -> float:
    """Write the four extra thrusts, and return ‖d‖."""
    length = max(norm(force), _SMALL_FORCE * body.weight)
    x, z = force[0] / length, force[2] / length
    pole_nearness = ramp(math.hypot(x, z), 0.85, 0.4)

    error = math.atan2(x, z) + math.pi / 2 - allocator.splay_angle
    error -= math.pi * math.floor(error / math.pi + 0.5)
    if pole_nearness > 0:
        rate = clamp(_TURN_GAIN_PER_S * error, -_TURN_RATE_RAD_S, _TURN_RATE_RAD_S)
        error = rate * body.period * ramp(math.hypot(x, z), 0.1, 0.3)
    allocator.splay_angle += error

    full = _SHARE_OF_THRUST * max(length, body.weight) / 4
    angle = allocator.splay_angle
    for rotor in range(4):
        size = full * pole_nearness * (1 if rotor % 2 else -1)
        store(splay[rotor], (size * math.sin(angle), 0.0, size * math.cos(angle)))
    add_downwash_splay(x, full * ramp(abs(x), 0.7, 1.0), splay)
    return float(full * pole_nearness)
