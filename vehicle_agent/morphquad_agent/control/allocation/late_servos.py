"""Chooses the four thrusts for where the gimbals are, when they are far behind their commands.

Thrust changes faster than a servo turns. Thrusts chosen for the commanded directions would, in a
violent recovery, give a torque that nobody asked for. So they are chosen by least squares for the
directions within reach, weighing attitude above height and height above the rest.
"""

from morphquad_agent.control.allocation.gimbal import thrust_direction
from morphquad_agent.control.allocation.least_squares import solve_in_place
from morphquad_agent.control.allocation.minimum_norm import wrench_of
from morphquad_agent.control.parameters import Allocator, Body
from morphquad_agent.signals import ActuatorCommand, State
from morphquad_missions.compiled import compiled
from morphquad_missions.vectors import Vec, add_scaled, clamp, cross, dot, scale, store, vec

_WITHIN_REACH_RAD = 0.2
# Per m/s² of height and of level motion, against 1 for each rad/s².
_HEIGHT_WEIGHT, _LEVEL_WEIGHT = 5.0, 1.0
# Per newton of departure from the wanted thrust; it keeps the system definite.
_THRUST_WEIGHT = 0.3


@compiled
def _weighted(body: Body, up: Vec, force: Vec, torque: Vec) -> tuple[float, ...]:
    linear = add_scaled(
        scale(force, _LEVEL_WEIGHT), up, (_HEIGHT_WEIGHT - _LEVEL_WEIGHT) * dot(force, up)
    )
    inertia = body.inertia
    angular = (torque[0] / inertia[0], torque[1] / inertia[1], torque[2] / inertia[2])
    return scale(linear, 1 / body.mass) + angular


@compiled
def allow_for_late_servos(
    allocator: Allocator, body: Body, up: Vec, state: State, command: ActuatorCommand
) -> None:
    """`up` is the world's vertical in the body frame."""
    effects, system = allocator.effects, allocator.system
    late = False
    for rotor in range(4):
        alpha_gap = command.alpha[rotor] - state.alpha[rotor]
        beta_gap = command.beta[rotor] - state.beta[rotor]
        late |= max(abs(alpha_gap), abs(beta_gap)) > _WITHIN_REACH_RAD
    if not late:
        return

    for rotor in range(4):
        direction = thrust_direction(
            _within_reach(command.alpha[rotor], state.alpha[rotor]),
            _within_reach(command.beta[rotor], state.beta[rotor]),
        )
        store(
            effects[rotor],
            _weighted(body, up, direction, cross(vec(body.rotors[rotor]), direction)),
        )
    force, torque = wrench_of(body, allocator.thrusts)
    wanted = _weighted(body, up, force, torque)
    for i in range(4):
        for j in range(5):
            system[i, j] = 0.0
            for axis in range(6):
                system[i, j] += effects[i, axis] * (effects[j, axis] if j < 4 else wanted[axis])
        system[i, i] += _THRUST_WEIGHT**2
        system[i, 4] += _THRUST_WEIGHT**2 * command.thrust[i]
    solve_in_place(system, 4)
    for rotor in range(4):
        command.thrust[rotor] = clamp(system[rotor, 4], 0.0, body.max_thrust)


@compiled
def _within_reach(wanted: float, present: float) -> float:
    return clamp(wanted, present - _WITHIN_REACH_RAD, present + _WITHIN_REACH_RAD)
