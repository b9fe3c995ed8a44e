"""From an operator's six axes to speeds that keep the vehicle clear."""

import math

import numpy as np

from morphquad_agent.clearance.surroundings import Surroundings
from morphquad_agent.flight.steering import JOG_STOP_S
from morphquad_agent.protocol.commands import Refused
from morphquad_missions.compiled import Array
from morphquad_missions.quaternions import exp_map, multiply, quat, rotate
from morphquad_missions.rotations import levelled
from morphquad_missions.vectors import Vec, limit_norm, scale, times

_SPEED_M_S = (0.3, 0.3, 0.2)
_TURN_RATE_RAD_S = math.radians(20)
_KEEP_CLEAR_M = 0.08


def jog_speeds(
    linear: Vec, angular: Vec, pose: Array, surroundings: Surroundings
) -> tuple[Vec, Vec]:
    """The world velocity and the body rate. Raises Refused if they lead too near to something.

    `linear` is forward, left and up from the vehicle's heading, and `angular` is about its own
    axes, each as a share of full speed.
    """
    if not all(abs(share) <= 1 for share in (*linear, *angular)):
        raise Refused("A jog is six numbers from −1 to 1.")
    velocity = rotate(quat(levelled(pose[3:])), times(limit_norm(linear, 1.0), _SPEED_M_S))
    omega = scale(limit_norm(angular, 1.0), _TURN_RATE_RAD_S)
    furthest = np.array(
        [
            *(pose[:3] + scale(velocity, JOG_STOP_S)),
            *multiply(quat(pose[3:]), exp_map(scale(omega, JOG_STOP_S))),
        ]
    )
    for name, distance in (
        ("the geofence", surroundings.to_fence),
        ("the floor", surroundings.to_floor),
        ("an object", surroundings.to_scene),
    ):
        if distance(furthest) < min(_KEEP_CLEAR_M, distance(pose) - 1e-6):
            raise Refused(f"Cannot jog any nearer to {name}.")
    return velocity, omega
