"""A quadrotor with fixed rotors on the tether, for comparison.

A rigid body in the vertical plane of the pull, with the airframe's mass, roll inertia, thrust
limit and feedback gains. Its sensors and rotors are ideal.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.integrate import solve_ivp

from morphquad_agent.airframe import GRAVITY, Airframe
from morphquad_missions.compiled import Array
from morphquad_missions.disturbances import Pull


@dataclass(frozen=True, eq=False)
class TetherResponse:
    """How far an ordinary quadrotor moves and tilts under each pull."""

    pull_n: Array
    displacement_m: Array
    tilt_deg: Array


def pull_at(pull: Pull, t: Array | float) -> Array:
    """The size of a ramped pull that never ends."""
    ramp = [pull.start, pull.start + pull.ramp]
    return np.asarray(np.interp(t, ramp, [0.0, math.hypot(*pull.force)]))


def conventional_on_tether(
    airframe: Airframe, pull: Pull, duration: float, adaptive: bool
) -> TetherResponse:
    """`adaptive` also cancels the pull as seen through the airframe's L1 force filter."""
    gains, mass = airframe.gains, airframe.mass_kg
    bandwidth = math.tau * gains.force_filter_hz if adaptive else 0.0

    def rates(t: float, state: Array) -> list[float]:
        y, z, tilt, vy, vz, spin, estimate = state
        outside = float(pull_at(pull, t))
        wanted_y = -gains.position_n_m * y - gains.velocity_n_s_m * vy - estimate
        wanted_z = -gains.position_n_m * z - gains.velocity_n_s_m * vz + mass * GRAVITY
        thrust = wanted_y * math.sin(tilt) + wanted_z * math.cos(tilt)
        thrust = min(max(thrust, 0.0), 4 * airframe.max_thrust_n)
        lean = math.sin(math.atan2(wanted_y, wanted_z) - tilt)
        torque = gains.attitude_nm_rad[0] * lean - gains.rate_nm_s_rad[0] * spin
        return [
            *(vy, vz, spin),
            (thrust * math.sin(tilt) + outside) / mass,
            thrust * math.cos(tilt) / mass - GRAVITY,
            torque / airframe.inertia_kg_m2[0],
            bandwidth * (outside - estimate),
        ]

    times = np.linspace(0, duration, 300)
    y, z, tilt = solve_ivp(rates, (0, duration), np.zeros(7), t_eval=times, max_step=0.02).y[:3]
    return TetherResponse(pull_at(pull, times), np.hypot(y, z), np.degrees(np.abs(tilt)))
