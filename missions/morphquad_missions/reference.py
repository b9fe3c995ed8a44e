"""The reference: where the vehicle should be at one instant, and what it is doing there."""

from enum import IntEnum

import numpy as np

from morphquad_missions.compiled import Array
from morphquad_missions.records import Floats, Record


class Mode(IntEnum):
    """How the vehicle meets its surroundings. Those from NEAR on involve a target."""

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


class Motion(Record):
    """A pose with its first two derivatives."""

    position: Floats = Floats(3)
    """Metres, in the world frame."""
    quaternion: Floats = Floats(4)
    """w, x, y, z; body to world."""
    velocity: Floats = Floats(3)
    """Metres a second, in the world frame."""
    angular_velocity: Floats = Floats(3)
    """Radians a second, in this pose's body frame."""
    acceleration: Floats = Floats(3)
    """Metres a second squared, in the world frame."""
    angular_acceleration: Floats = Floats(3)
    """Radians a second squared, in this pose's body frame."""

    @property
    def pose(self) -> Array:
        """A copy of x, y, z, qw, qx, qy, qz."""
        return np.concatenate([self.position, self.quaternion])


class Intent(Record):
    """What a stretch of the plan is for, which decides how the controller flies it."""

    step: float = 0.0
    """The index of the mission's step, or −1 outside the mission."""
    mode: float = 0.0
    """A `Mode`."""
    target: float = 0.0
    """The index in the scene of the object to touch, or −1."""
    axis: Floats = Floats(3)
    """A unit vector in the world frame that points into the target."""
    limit: float = 0.0
    """The greatest force on the target in newtons, or torque in newton metres."""
    slack: float = 0.0
    """Radians to turn back about `axis` before leaving the target."""
    retreat: float = 0.0
    """Metres to move against `axis` to leave the target."""
    adaptation_off: Floats = Floats(2)
    """Flags that stop L1's force channel, and its torque channel."""
    track_source: float = 0.0
    """A `Source`."""
    track_angle: float = 0.0
    """Radians that the vehicle may be turned from the plan's attitude; 0 outside `track`."""
    track_rate: float = 0.0
    """The greatest rate of that turn, in radians a second."""


class Reference(Motion):
    """Where the vehicle should be at one instant, and what it is doing there."""

    push: Floats = Floats(3)
    """A force to exert beyond what the motion needs: newtons, in the world frame."""
    intent: Intent = Intent()


def rates_of(motion: Motion) -> dict[str, Array]:
    """Views of the four derivatives, by the names that mission files give them."""
    return {
        "velocity": motion.velocity,
        "acceleration": motion.acceleration,
        "angular_velocity": motion.angular_velocity,
        "angular_acceleration": motion.angular_acceleration,
    }


# The fields that tables of a plan and traces of a flight show, with their columns' names.
REFERENCE_FIELD_COLUMNS = {
    "position": ("ref_x", "ref_y", "ref_z"),
    "quaternion": ("ref_qw", "ref_qx", "ref_qy", "ref_qz"),
    "velocity": ("ref_vx", "ref_vy", "ref_vz"),
    "angular_velocity": ("ref_wx", "ref_wy", "ref_wz"),
}
REFERENCE_COLUMNS = tuple(name for names in REFERENCE_FIELD_COLUMNS.values() for name in names)
