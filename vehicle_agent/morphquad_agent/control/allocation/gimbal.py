"""One gimbal: α turns the duct about body y, then β turns the motors about the turned x."""

import math

from morphquad_agent.control.parameters import Body
from morphquad_agent.signals import ActuatorCommand, State
from morphquad_missions.compiled import Array, compiled
from morphquad_missions.vectors import Vec, norm, vec


@compiled
def thrust_direction(alpha: float, beta: float) -> Vec:
    """The unit vector of a rotor's thrust in the body frame, for gimbal angles in radians."""
    return (math.sin(alpha) * math.cos(beta), -math.sin(beta), math.cos(alpha) * math.cos(beta))


@compiled
def nearest_turn(angle: float, present: float, limit: float) -> float:
    """The angle + 2πk that is nearest to `present` and within ±limit."""
    nearest = angle + math.tau * math.floor((present - angle) / math.tau + 0.5)
    if abs(nearest) > limit:
        nearest -= math.copysign(math.tau * math.ceil((abs(nearest) - limit) / math.tau), nearest)
    return nearest


@compiled
def gimbal_angles(thrust: Vec, alpha: float, beta: float, limit: float) -> tuple[float, float]:
    """The angles that point along `thrust` with the least motion from (alpha, beta).

    The two branches are (α₁, β₁) and (α₁ + π, π − β₁).
    """
    first_alpha = math.atan2(thrust[0], thrust[2])
    first_beta = math.atan2(-thrust[1], math.hypot(thrust[0], thrust[2]))
    a1, b1 = nearest_turn(first_alpha, alpha, limit), nearest_turn(first_beta, beta, limit)
    a2 = nearest_turn(first_alpha + math.pi, alpha, limit)
    b2 = nearest_turn(math.pi - first_beta, beta, limit)
    if abs(a1 - alpha) + abs(b1 - beta) <= abs(a2 - alpha) + abs(b2 - beta):
        return a1, b1
    return a2, b2


@compiled
def point_gimbals(body: Body, thrusts: Array, state: State, command: ActuatorCommand) -> None:
    """The paper's last step: each rotor takes the solution nearest to its servos' position."""
    for rotor in range(4):
        thrust = vec(thrusts[rotor])
        command.thrust[rotor] = min(norm(thrust), body.max_thrust)
        if command.thrust[rotor] > 1e-9:
            command.alpha[rotor], command.beta[rotor] = gimbal_angles(
                thrust, state.alpha[rotor], state.beta[rotor], body.gimbal_range
            )
