"""The geometric tracking controller on SE(3)."""

from morphquad_agent.airframe import GRAVITY
from morphquad_agent.control.parameters import Body, ControlGains
from morphquad_agent.signals import State
from morphquad_missions.compiled import compiled
from morphquad_missions.quaternions import inverse, multiply, quat, unrotate
from morphquad_missions.reference import Reference
from morphquad_missions.vectors import UP, Vec, add, add_scaled, cross, scale, sub, times, vec


@compiled
def tracking_force(body: Body, gains: ControlGains, state: State, reference: Reference) -> Vec:
    """−k_p·e_p − k_v·e_v − m·g + m·p̈_d, in the world frame."""
    force = scale(add_scaled(vec(reference.acceleration), UP, GRAVITY), body.mass)
    force = add_scaled(force, sub(vec(reference.position), vec(state.position)), gains.position)
    return add_scaled(force, sub(vec(reference.velocity), vec(state.velocity)), gains.velocity)


@compiled
def tracking_torque(body: Body, gains: ControlGains, state: State, reference: Reference) -> Vec:
    """−k_R·e_R − k_ω·e_ω + ω×Jω − J(ω×RᵀR_d·ω_d − RᵀR_d·ω̇_d), in the body frame."""
    error = multiply(inverse(quat(reference.quaternion)), quat(state.quaternion))
    # ½(R_dᵀR − RᵀR_d)ᵛ is sin θ times the axis.
    attitude_error = scale((error[1], error[2], error[3]), 2 * error[0])
    omega, inertia = vec(state.angular_velocity), vec(body.inertia)
    wanted_omega = unrotate(error, vec(reference.angular_velocity))
    wanted_change = unrotate(error, vec(reference.angular_acceleration))

    feedback = add(
        times(vec(gains.attitude), attitude_error),
        times(vec(gains.rate), sub(omega, wanted_omega)),
    )
    feedforward = add(
        cross(omega, times(inertia, omega)),
        times(inertia, sub(wanted_change, cross(omega, wanted_omega))),
    )
    return sub(feedforward, feedback)


@compiled
def attitude_torque(gains: ControlGains, state: State, reference: Reference) -> Vec:
    """−k_R·e_R: the part of `tracking_torque` that acts as a spring."""
    error = multiply(inverse(quat(reference.quaternion)), quat(state.quaternion))
    return times(vec(gains.attitude), scale((error[1], error[2], error[3]), -2 * error[0]))
