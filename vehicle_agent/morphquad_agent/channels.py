"""Names for groups of the trace's columns, and the tracking error in the units people read."""

from typing import get_args

import numpy as np

from morphquad_agent.protocol.telemetry import ErrorChannel
from morphquad_agent.recorder import Rows
from morphquad_agent.trace import POSE_COLUMNS, columns_of

ERROR_CHANNELS: tuple[ErrorChannel, ...] = get_args(ErrorChannel)


def error_channels(errors: Rows) -> Rows:
    """The result of `tracking_errors` as columns over ERROR_CHANNELS."""
    rotation_deg = np.degrees(errors[:, 3:])
    return np.column_stack([errors[:, :3], rotation_deg, np.linalg.norm(rotation_deg, axis=1)])


POSE = POSE_COLUMNS
REFERENCE_POSE = columns_of("reference.position", "reference.quaternion")
ALPHA, BETA = columns_of("state.alpha"), columns_of("state.beta")
