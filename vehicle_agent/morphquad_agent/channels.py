"""Names for groups of the trace's columns, and the tracking error in the units people read."""

from typing import get_args

import numpy as np

from morphquad_agent.protocol.telemetry import ErrorChannel
from morphquad_agent.recorder import Rows
from morphquad_agent.trace import POSE_COLUMNS, per_rotor

ERROR_CHANNELS: tuple[ErrorChannel, ...] = get_args(ErrorChannel)


def error_channels(errors: Rows) -> Rows:
    """The result of `tracking_errors` as columns over ERROR_CHANNELS."""
    rotation_deg = np.degrees(errors[:, 3:])
    return np.column_stack([errors[:, :3], rotation_deg, np.linalg.norm(rotation_deg, axis=1)])


POSE, REFERENCE_POSE = POSE_COLUMNS, tuple(f"ref_{name}" for name in POSE_COLUMNS)
OUTSIDE_FORCE, OUTSIDE_TORQUE = ("ext_fx", "ext_fy", "ext_fz"), ("ext_mx", "ext_my", "ext_mz")
ALPHA, BETA, THRUST = per_rotor("alpha"), per_rotor("beta"), per_rotor("thrust")
