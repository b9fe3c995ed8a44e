"""Our control law. It differs from the paper's in L1's input, in contact and in allocation."""

import math

from morphquad_agent.control.adaptive import observe, predict
from morphquad_agent.control.allocation.allocator import allocate
from morphquad_agent.control.allocation.gimbal import thrust_direction
from morphquad_agent.control.allocation.late_servos import allow_for_late_servos
from morphquad_agent.control.allocation.minimum_norm import wrench_of
from morphquad_agent.control.contact import compensate
from morphquad_agent.control.geometric import tracking_force, tracking_torque
from morphquad_agent.control.state import Controller
from morphquad_agent.signals import ActuatorCommand, State
from morphquad_missions.compiled import compiled
from morphquad_missions.quaternions import exp_map, multiply, quat, rotate, unrotate
from morphquad_missions.reference import Reference
from morphquad_missions.vectors import UP, Vec, add_scaled, dot, limit_norm, scale, store, sub, vec

# A greater shortfall means that the servos are at their rate limit, where asking again is no use.
_BOOSTED_FORCE_N, _BOOSTED_TORQUE_NM = 6.0, 1.0
_DROP_SHARE = 0.4


@compiled
def _delivered_wrench(
    controller: Controller, state: State, command: ActuatorCommand
) -> tuple[Vec, Vec]:
    """From the measured gimbal angles, and the last thrust commands through the rotors' lag."""
    body, thrusts = controller.body, controller.delivered
    step = -math.expm1(-body.period / body.rotor_lag)
    for rotor in range(4):
        controller.spin[rotor] += step * (command.thrust[rotor] - controller.spin[rotor])
        direction = thrust_direction(state.alpha[rotor], state.beta[rotor])
        store(thrusts[rotor], scale(direction, controller.spin[rotor]))
    return wrench_of(body, thrusts)


@compiled
def default_law(
    controller: Controller, state: State, reference: Reference, command: ActuatorCommand
) -> None:
    body, gains, l1 = controller.body, controller.gains, controller.l1
    attitude = quat(state.quaternion)
    # L1's input is the wrench that the rotors deliver, so it estimates only outside forces and
    # model error. It then neither fights a slow servo nor winds up when thrust saturates.
    delivered_force, delivered_torque = _delivered_wrench(controller, state, command)
    delivered_force = rotate(attitude, delivered_force)
    if controller.support == 1:
        observe(l1, body, gains, state, True)
    predict(l1, body, state, delivered_force, delivered_torque)

    force, torque = compensate(
        controller,
        state,
        reference,
        delivered_force,
        tracking_force(body, gains, state, reference),
        tracking_torque(body, gains, state, reference),
    )
    # Asking for the shortfall again shortens the actuators' lag by 1 + the boost.
    boost = gains.actuator_boost if controller.support == 1 else 0.0
    force = add_scaled(force, limit_norm(sub(force, delivered_force), _BOOSTED_FORCE_N), boost)
    torque = add_scaled(
        torque, limit_norm(sub(torque, delivered_torque), _BOOSTED_TORQUE_NM), boost
    )
    # A passing demand to drop is not worth turning the rotors over for.
    steady_lift = body.weight + body.mass * reference.acceleration[2] + reference.push[2]
    steady_lift = min(steady_lift - controller.contact.baseline[2], body.weight)
    force = (force[0], force[1], max(force[2], steady_lift - _DROP_SHARE * body.weight))
    # Thrust changes faster than servos turn, so a sudden force would first point the wrong way.
    # A level force is weight·tan θ, so it changes by ‖f‖²/weight for each radian of servo motion.
    last = vec(controller.force)
    slew = body.servo_rate * body.period * max(dot(last, last) / body.weight, body.weight)
    force = add_scaled(last, limit_norm(sub(force, last), slew), 1.0)

    # The servos arrive late, so aim for the attitude that the body will have by then.
    ahead = multiply(attitude, exp_map(scale(vec(state.angular_velocity), body.servo_lag)))
    store(controller.force, allocate(controller.allocator, body, ahead, force, torque, command))
    allow_for_late_servos(controller.allocator, body, unrotate(attitude, UP), state, command)
