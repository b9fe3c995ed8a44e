"""Passes a camera-neutral stream of poses on to PX4, and watches its age.

PX4's estimate keeps coming after VIO dies, and is flagged invalid only some five seconds later.
"""

import math
from collections.abc import Iterable
from typing import Annotated

import numpy as np
from pydantic import BaseModel, Field, ValidationError
from pymavlink.dialects.v20 import common as mavlink

from morphquad_agent.vehicles.px4.frames import swap_attitude, swap_body, swap_world
from morphquad_agent.vehicles.px4.session import Session
from morphquad_agent.vehicles.px4.transport import Transport
from morphquad_agent.vehicles.px4.vio_jumps import JumpRemover
from morphquad_agent.vehicles.px4.wire import Every
from morphquad_missions.fields import Quaternion, Vector
from morphquad_missions.quaternions import normalized
from morphquad_missions.rotations import rotation_of, tilt

_MAX_RATE_HZ = 50.0
_MAX_AGE_S = 0.5
_FEEDING_FOR_S = 2.0
# Fusing a heading upside down can flip EKF2's by half a turn. Each return costs a reset, so the
# attitude is withheld until the vehicle is well back.
_WITHHOLD_PAST_RAD, _RESUME_BELOW_RAD = math.radians(120), math.radians(115)
_UNKNOWN = [math.nan] * 21


class VioPose(BaseModel):
    position: Vector
    quaternion: Quaternion
    age_s: Annotated[float, Field(ge=0, le=_MAX_AGE_S)]
    velocity: Vector | None = None
    """Of the body, in the world frame."""


class VioFeed:
    """Passes the poses that arrive on `source` to PX4's estimator."""

    def __init__(self, source: Transport, session: Session) -> None:
        self.problem: str | None = None
        """What was wrong with the last datagram."""
        self.remover = JumpRemover()
        self._source, self._session = source, session
        self._seen_at = math.nan
        self._unsent_at = math.nan
        self._unsent: VioPose | None = None
        self._sending = Every(1 / _MAX_RATE_HZ)
        self._inverted = False

    def age_s(self, now: float) -> float:
        """Of the newest usable image. NaN before the first."""
        return now - self._seen_at

    def step(self, now: float) -> None:
        for datagram in self._source.receive(now):
            try:
                pose = VioPose.model_validate_json(datagram)
            except ValidationError as error:
                first = error.errors()[0]
                self.problem = f"{'.'.join(map(str, first['loc'])) or 'datagram'}: {first['msg']}"
                continue
            self.problem = None
            if not now - pose.age_s < self._seen_at:
                self._seen_at = now - pose.age_s
                self._take(pose)
        self._session.feeds_vio = self.age_s(now) < _FEEDING_FOR_S
        if self._unsent and self._sending.due(now):
            self._send(self._unsent)
            self._unsent = None

    def close(self) -> None:
        self._session.feeds_vio = False
        self._source.close()

    def _take(self, pose: VioPose) -> None:
        remover, attitude = self.remover, normalized(pose.quaternion)
        if remover.admits(self._seen_at, pose.position, attitude):
            pose.position, pose.quaternion = remover.corrected(pose.position, attitude)
            pose.velocity = pose.velocity and remover.turned(pose.velocity)
            self._unsent, self._unsent_at = pose, self._seen_at

    def _send(self, pose: VioPose) -> None:
        attitude = np.array(pose.quaternion)
        limit = _RESUME_BELOW_RAD if self._inverted else _WITHHOLD_PAST_RAD
        self._inverted = tilt(attitude) > limit
        velocity: Iterable[float] = _UNKNOWN[:3]
        if pose.velocity is not None:
            velocity = swap_body(rotation_of(attitude).apply(pose.velocity, inverse=True))
        self._session.wire.mav.odometry_send(
            max(0, round(self._unsent_at * 1e6)),
            mavlink.MAV_FRAME_LOCAL_NED,
            mavlink.MAV_FRAME_BODY_FRD,
            *swap_world(pose.position),
            _UNKNOWN[:4] if self._inverted else swap_attitude(attitude),
            *velocity,
            *_UNKNOWN[:3],
            _UNKNOWN,
            _UNKNOWN,
            estimator_type=mavlink.MAV_ESTIMATOR_TYPE_VIO,
        )
