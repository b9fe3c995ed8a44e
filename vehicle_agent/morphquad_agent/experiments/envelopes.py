"""The greatest force at zero torque, and torque at zero force, in the body frame.

Static, and from the nominal airframe: no weight, downwash or servo limits.
"""

import numpy as np
from scipy.optimize import minimize

from morphquad_agent.airframe import Airframe
from morphquad_agent.control.allocation.minimum_norm import minimum_norm
from morphquad_agent.control.allocation.published_splay import add_published_splay
from morphquad_agent.control.parameters import body_of
from morphquad_missions.compiled import Array


def rotor_limit(airframe: Airframe, wrench: Array) -> float:
    """The greatest multiple of `wrench` (force, then torque) that any four thrusts give."""
    mixer = np.hstack(
        [np.vstack([np.eye(3), np.cross(arm, np.eye(3)).T]) for arm in airframe.rotor_positions]
    )
    # The unknowns are the twelve thrust components and the multiple, in units of full thrust.
    balance = np.column_stack([mixer, -wrench])
    owners = np.column_stack([np.repeat(np.eye(4), 3, axis=1), np.zeros(4)])
    gradient = -np.eye(13)[-1]
    solution = minimize(
        lambda x: -x[-1],
        np.zeros(13),
        jac=lambda x: gradient,
        method="SLSQP",
        constraints=[
            {"type": "eq", "fun": lambda x: balance @ x, "jac": lambda x: balance},
            {"type": "ineq", "fun": lambda x: 1 - owners @ x**2, "jac": lambda x: -2 * owners * x},
        ],
        options={"maxiter": 300, "ftol": 1e-8},
    )
    if not solution.success:
        raise ArithmeticError(f"No envelope along {wrench}: {solution.message}")
    return float(airframe.max_thrust_n * solution.x[-1])


def published_limit(airframe: Airframe, wrench: Array) -> float:
    """The multiple of `wrench` at which the paper's allocation first saturates a rotor."""
    force, torque = tuple(wrench[:3]), tuple(wrench[3:])
    thrusts = np.zeros((4, 3))
    minimum_norm(body_of(airframe, 1.0), force, torque, thrusts)
    add_published_splay(force, thrusts)
    return float(airframe.max_thrust_n / np.linalg.norm(thrusts, axis=1).max())
