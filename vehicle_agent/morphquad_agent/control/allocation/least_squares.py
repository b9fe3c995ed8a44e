"""Lets the other rotors make up for one that is near its pole.

A rotor reaches any thrust in its duct's plane with β alone. A thrust along the plane's normal n
needs a turn of α that grows without bound near the pole. So the thrusts are moved, at constant
wrench, to minimise Σ ‖δᵢ‖² + wᵢ·(nᵢ·(tᵢ + δᵢ))², with wᵢ large near the pole and 0 away from it.
"""

import math

from morphquad_agent.control.parameters import Body
from morphquad_agent.signals import ActuatorCommand
from morphquad_missions.compiled import Array, compiled
from morphquad_missions.vectors import Vec, add, add_scaled, cross, dot, store, vec

# α starts to cost when the thrust across body y falls below this share of the hover thrust.
_COSTLY_BELOW = 0.25
# Short of 1, so that the system stays solvable with all four ducts in one plane.
_MAX_STIFFNESS = 0.995
_AXES = ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0))


@compiled
def _stiffness(body: Body, thrust: Array) -> float:
    """w / (1 + w), for w = (threshold / thrust across y)² − 1."""
    across = (thrust[0] ** 2 + thrust[2] ** 2) / (_COSTLY_BELOW * body.weight / 4) ** 2
    return float(min(max(1 - across, 0.0), _MAX_STIFFNESS))


@compiled
def _plane_normal(alpha: float) -> Vec:
    return (math.cos(alpha), 0.0, -math.sin(alpha))


@compiled
def spare_locked_servos(
    body: Body, command: ActuatorCommand, thrusts: Array, system: Array
) -> None:
    stiffness = (
        _stiffness(body, thrusts[0]),
        _stiffness(body, thrusts[1]),
        _stiffness(body, thrusts[2]),
        _stiffness(body, thrusts[3]),
    )
    if max(stiffness) == 0:
        return
    # M·C·Mᵀ·λ = the wrench lost by flattening each thrust into its plane; C = I − k·n·nᵀ.
    system.fill(0.0)
    for rotor in range(4):
        arm, normal = vec(body.rotors[rotor]), _plane_normal(command.alpha[rotor])
        resisted = normal + cross(arm, normal)
        for i in range(6):
            system[i, 6] += stiffness[rotor] * dot(normal, vec(thrusts[rotor])) * resisted[i]
            for j in range(6):
                system[i, j] -= stiffness[rotor] * resisted[i] * resisted[j]
        for axis in _AXES:
            column = axis + cross(arm, axis)
            for i in range(6):
                for j in range(6):
                    system[i, j] += column[i] * column[j]
    solve_in_place(system, 6)

    force = (system[0, 6], system[1, 6], system[2, 6])
    torque = (system[3, 6], system[4, 6], system[5, 6])
    for rotor in range(4):
        normal = _plane_normal(command.alpha[rotor])
        moved = add(vec(thrusts[rotor]), add(force, cross(torque, vec(body.rotors[rotor]))))
        store(thrusts[rotor], add_scaled(moved, normal, -stiffness[rotor] * dot(normal, moved)))


@compiled
def solve_in_place(system: Array, size: int) -> None:
    """Gauss–Jordan on a small positive definite system, whose column `size` becomes the solution.

    LAPACK's call alone would cost more than the rest of a tick.
    """
    for pivot in range(size):
        for column in range(size, pivot - 1, -1):
            system[pivot, column] /= system[pivot, pivot]
        for row in range(size):
            if row != pivot:
                for column in range(size, pivot - 1, -1):
                    system[row, column] -= system[row, pivot] * system[pivot, column]
