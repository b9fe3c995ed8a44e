"""The reference: where the vehicle should be at one instant, and what it is doing there."""

from enum import IntEnum

from morphquad_missions.compiled import record_type


class Mode(IntEnum):
    FREE = 0
    GROUND = 1
    """Resting on the floor, with the rotors stopped."""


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
INTENT = record_type(step=1, mode=1)
REFERENCE = record_type(**_MOTION, intent=INTENT)

REFERENCE_COLUMNS = (
    *("ref_x", "ref_y", "ref_z", "ref_qw", "ref_qx", "ref_qy", "ref_qz"),
    *("ref_vx", "ref_vy", "ref_vz", "ref_wx", "ref_wy", "ref_wz"),
)
