"""What the air does to the rotors' thrust: turbulence, wakes and nearby surfaces."""

import math

from morphquad_agent.control.allocation.gimbal import thrust_direction
from morphquad_agent.vehicles.sim.actuators import Actuators, gimbal_angle
from morphquad_agent.vehicles.sim.assumptions import (
    DOWNWASH_LOSS,
    DOWNWASH_SCALE_M,
    SURFACE_CHANGE,
    SURFACE_FLUCTUATION,
    SURFACE_RANGE_DIAMETERS,
    TURBULENCE_TIME_S,
)
from morphquad_missions.compiled import Array, compiled
from morphquad_missions.quaternions import quat, rotate, unrotate
from morphquad_missions.records import Floats, Record, Records
from morphquad_missions.vectors import (
    UP,
    ZERO,
    Vec,
    add,
    clamp,
    cross,
    dot,
    norm,
    ramp,
    scale,
    store,
    sub,
    vec,
)

# A rotor has its whole wake from this thrust on.
_FULL_WAKE_N = 2.0


class Air(Record):
    """The rotors as the air meets them."""

    rotors: Floats = Floats(4, 3)
    """Their positions: metres, in the body frame."""
    duct_radius: float = 0.0
    """Metres."""
    directions: Floats = Floats(4, 3)
    """Unit vectors along their thrusts, in the body frame."""
    gusts: Floats = Floats(4)
    """The turbulence at each rotor, with a standard deviation of 1."""
    gains: Floats = Floats(4)
    """Each rotor's thrust in still, open air over what it was asked for, at full charge."""
    supply: float = 1.0
    """The share of that which the battery's voltage still gives."""


class NearbyBox(Record):
    """A box in the scene, which changes the thrust of a rotor near it."""

    position: Floats = Floats(3)
    """Of its centre: metres, in the world frame."""
    quaternion: Floats = Floats(4)
    """w, x, y, z; box to world."""
    size: Floats = Floats(3)
    """Half extents, in metres."""
    slide: Floats = Floats(3)
    """The world direction in which it rolls."""
    joint: float = 0.0
    """The index in `qpos` of how far it has rolled, or −1 if it is fixed."""


@compiled
def downwash_factor(air: Air, thrust: Array, rotor: int) -> float:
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
def _nearest_surface(surfaces: Records[NearbyBox], qpos: Array, point: Vec) -> tuple[float, Vec]:
    """The distance to the nearest box or the floor, and the direction away from it."""
    least, away = point[2], UP
    for surface in surfaces:
        travel = qpos[int(surface.joint)] if surface.joint >= 0 else 0.0
        center = add(vec(surface.position), scale(vec(surface.slide), travel))
        x, y, z = unrotate(quat(surface.quaternion), sub(point, center))
        a, b, c = vec(surface.size)
        gap = (x - clamp(x, -a, a), y - clamp(y, -b, b), z - clamp(z, -c, c))
        if 0 < norm(gap) < least:
            least = norm(gap)
            away = rotate(quat(surface.quaternion), scale(gap, 1 / least))
    return least, away


@compiled
def surface_factor(air: Air, surfaces: Records[NearbyBox], qpos: Array, rotor: int) -> float:
    """A rotor gains thrust when it faces a surface, and loses it when it blows along one."""
    attitude = quat(qpos[3:])
    point = add(vec(qpos), rotate(attitude, vec(air.rotors[rotor])))
    distance, away = _nearest_surface(surfaces, qpos, point)
    nearness = ramp(distance, 2 * SURFACE_RANGE_DIAMETERS * air.duct_radius, air.duct_radius)
    facing = dot(away, rotate(attitude, vec(air.directions[rotor])))
    change = SURFACE_CHANGE * (2 * facing**2 - 1) + SURFACE_FLUCTUATION * air.gusts[rotor]
    return float(1 + nearness * change)


@compiled
def rotor_wrench(
    air: Air,
    actuators: Actuators,
    surfaces: Records[NearbyBox],
    qpos: Array,
    noise: Array,
    dt: float,
) -> tuple[Vec, Vec]:
    """The rotors' force, and their torque about the body's origin, in the body frame."""
    for rotor in range(4):
        alpha, beta = gimbal_angle(actuators, 0, rotor), gimbal_angle(actuators, 1, rotor)
        store(air.directions[rotor], thrust_direction(alpha, beta))
        air.gusts[rotor] = next_gust(air.gusts[rotor], noise[rotor], dt)
    force, torque = ZERO, ZERO
    for rotor in range(4):
        factor = air.gains[rotor] * air.supply * downwash_factor(air, actuators.thrust, rotor)
        factor *= surface_factor(air, surfaces, qpos, rotor)
        thrust = scale(vec(air.directions[rotor]), factor * actuators.thrust[rotor])
        force = add(force, thrust)
        torque = add(torque, cross(vec(air.rotors[rotor]), thrust))
    return force, torque


@compiled
def next_gust(gust: float, noise: float, dt: float) -> float:
    """One step of a first-order Gauss–Markov process whose standard deviation is 1."""
    kept = math.exp(-dt / TURBULENCE_TIME_S)
    return kept * gust + math.sqrt(1 - kept * kept) * noise
