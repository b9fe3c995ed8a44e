"""What passes between the flight code and a vehicle on each tick."""

import numpy as np

from morphquad_missions.compiled import Array
from morphquad_missions.records import Floats, Record


class State(Record):
    """The vehicle's estimate of itself. A value that it cannot measure is NaN."""

    position: Floats = Floats(3)
    """Metres, in the world frame."""
    quaternion: Floats = Floats(4)
    """w, x, y, z; body to world."""
    velocity: Floats = Floats(3)
    """Metres a second, in the world frame."""
    angular_velocity: Floats = Floats(3)
    """Radians a second, in the body frame."""
    alpha: Floats = Floats(4)
    """Each gimbal's measured turn about body y, in radians, unwrapped."""
    beta: Floats = Floats(4)
    """Each gimbal's measured turn about its turned x axis, in radians, unwrapped."""
    vio_age: float = 0.0
    """Seconds since the last pose that was fused was seen."""
    battery: float = 0.0
    """The share of charge left."""

    @property
    def pose(self) -> Array:
        """A copy of x, y, z, qw, qx, qy, qz."""
        return np.concatenate([self.position, self.quaternion])


class ActuatorCommand(Record):
    """What the gimbals and rotors are told to do, in rotor order."""

    alpha: Floats = Floats(4)
    """Radians about body y, unwrapped."""
    beta: Floats = Floats(4)
    """Radians about the turned x axis, unwrapped."""
    thrust: Floats = Floats(4)
    """Newtons."""


class Truth(Record):
    """The simulator's true state, which goes only to the trace. A real vehicle leaves it NaN."""

    position: Floats = Floats(3)
    """Metres, in the world frame."""
    quaternion: Floats = Floats(4)
    """w, x, y, z; body to world."""
    thrust: Floats = Floats(4)
    """Each rotor's, in newtons."""
