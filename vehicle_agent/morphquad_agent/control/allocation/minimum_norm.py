"""The linear map between four thrust vectors, a 4×3 array in the body frame, and the wrench."""

from morphquad_agent.control.parameters import Body
from morphquad_missions.compiled import Array, compiled
from morphquad_missions.vectors import ZERO, Vec, add, cross, vec


@compiled
def wrench_of(body: Body, thrusts: Array) -> tuple[Vec, Vec]:
    """w = M·t"""
    force, torque = ZERO, ZERO
    for rotor in range(4):
        force = add(force, vec(thrusts[rotor]))
        torque = add(torque, cross(vec(body.rotors[rotor]), vec(thrusts[rotor])))
    return force, torque


@compiled
def minimum_norm(body: Body, force: Vec, torque: Vec, thrusts: Array) -> None:
    """t = M⁺·w, in closed form for a rectangle of rotors about the centre of mass."""
    length_squared, width_squared = body.half_length**2, body.half_width**2
    yaw = torque[2] / (length_squared + width_squared)
    for rotor in range(4):
        x, y = body.rotors[rotor, 0], body.rotors[rotor, 1]
        lift = torque[0] * y / width_squared - torque[1] * x / length_squared
        thrusts[rotor, 0] = (force[0] - yaw * y) / 4
        thrusts[rotor, 1] = (force[1] + yaw * x) / 4
        thrusts[rotor, 2] = (force[2] + lift) / 4
