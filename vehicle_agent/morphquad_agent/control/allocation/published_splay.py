"""The paper's null-space correction, with the scale and thresholds of the authors' firmware."""

import math

from morphquad_missions.compiled import Array, compiled
from morphquad_missions.vectors import Vec, norm, ramp

_SHARE_OF_THRUST = 0.5
_X_SPLAY_FROM = 0.5
_Z_SPLAY_FROM = 0.6
_DOWNWASH_FROM = 0.7


@compiled
def add_published_splay(force: Vec, thrusts: Array) -> None:
    """t += N_M·c. Each term is equal and opposite along a side of the frame, or twists it."""
    length = norm(force)
    if length < 1e-9:
        return
    forward, left = force[0] / length, force[1] / length
    full = _SHARE_OF_THRUST * length / 4

    along_x = math.copysign(full * ramp(abs(left), _X_SPLAY_FROM, 1.0), left)
    along_z = math.copysign(full * ramp(abs(left), _Z_SPLAY_FROM, 1.0), left)
    for rotor in range(4):
        thrusts[rotor, 0] += -along_x if rotor < 2 else along_x
        thrusts[rotor, 2] += along_z if rotor % 2 else -along_z

    add_downwash_splay(forward, full * ramp(abs(forward), _DOWNWASH_FROM, 1.0), thrusts)


@compiled
def add_downwash_splay(forward: float, amount: float, thrusts: Array) -> None:
    """Point the upstream pair's wakes outward, past the rotors behind them."""
    left_rotor, right_rotor = (0, 1) if forward > 0 else (3, 2)
    thrusts[left_rotor, 1] -= amount
    thrusts[right_rotor, 1] += amount
