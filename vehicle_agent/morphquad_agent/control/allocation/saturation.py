"""Gives up the least important part of a wrench when thrust runs out."""

import math

from morphquad_missions.compiled import Array, compiled
from morphquad_missions.vectors import ZERO, add, add_scaled, dot, norm, store, vec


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
