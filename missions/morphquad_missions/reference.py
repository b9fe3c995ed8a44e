"""The reference: where the vehicle should be at one instant, and what it is doing there."""

from enum import IntEnum

from morphquad_missions.compiled import record_type


class Mode(IntEnum):
    FREE = 0
    GROUND = 1
    """Resting on the floor, with the rotors stopped."""
    NEAR = 2
    """Closing on or leaving the target, and free to touch it."""
    PRESS = 3
    """Pressing on the target with the reference's `push`."""
    PUSH = 4
    """Moving the target along `axis`, with at most `limit` newtons."""
    TWIST = 5
    """Turning the target about `axis`, with at most `limit` newton metres."""


class Source(IntEnum):
    """Where a `track` step's attitude target comes from."""

    NONE = 0
    HAND = 1
    API = 2


# Angular velocity and acceleration are in the reference's body frame; the rest is in the world's.
_MOTION = {
    "position": 3,
    "quaternion": 4,
    "velocity": 3,
    "angular_velocity": 3,
    "acceleration": 3,
    "angular_acceleration": 3,
}
MOTION = record_type(**_MOTION)
# `target` indexes the scene, and `axis` points into it. To leave it, the vehicle turns back by
# `slack` radians about that axis and goes `retreat` metres against it.
# `adaptation_off` stops L1's force channel, and its torque channel.
# While `track_angle` is not 0, the vehicle may be turned that far from the plan's attitude.
INTENT = record_type(
    step=1,
    mode=1,
    target=1,
    axis=3,
    limit=1,
    slack=1,
    retreat=1,
    adaptation_off=2,
    track_source=1,
    track_angle=1,
    track_rate=1,
)
# `push` is a force for the vehicle to exert, beyond what its motion needs.
REFERENCE = record_type(**_MOTION, push=3, intent=INTENT)

REFERENCE_COLUMNS = (
    *("ref_x", "ref_y", "ref_z", "ref_qw", "ref_qx", "ref_qy", "ref_qz"),
    *("ref_vx", "ref_vy", "ref_vz", "ref_wx", "ref_wy", "ref_wz"),
)
