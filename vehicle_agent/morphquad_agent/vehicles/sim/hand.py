"""A waving hand, and the landmarks that a camera on the vehicle's nose would find on it."""

import math

import numpy as np

from morphquad_agent.estimation.hand_pose import PALM, Camera, HandDetection
from morphquad_agent.vehicles.sim.assumptions import (
    CAMERA_DELAY_S,
    CAMERA_RATE_HZ,
    LANDMARK_NOISE,
)
from morphquad_missions.compiled import Array
from morphquad_missions.rotations import facing, rotation_of
from morphquad_missions.scene.hand import Hand

_CAMERA = Camera()


def _open_hand() -> Array:
    """Landmarks as (across, along the fingers) from the middle of the palm, in metres."""
    thumb = [(-0.025 - 0.015 * joint, 0.025 + 0.02 * joint) for joint in range(4)]
    fingers = [
        (across, 0.09 + 0.028 * joint) for across in (-0.022, 0, 0.02, 0.038) for joint in range(4)
    ]
    points = np.array([(0.0, 0.0), *thumb, *fingers])
    return np.asarray(points - points[list(PALM)].mean(axis=0))


_OPEN_HAND = _open_hand()


class WavingHand:
    def __init__(self, hand: Hand, vehicle_at: Array, nose: float, seed: int) -> None:
        self._hand = hand
        toward = (hand.center - vehicle_at) * [1, 1, 0]
        self._frame = rotation_of(facing(toward if toward.any() else [1, 0, 0]))
        self._nose = np.array([nose, 0.0, 0.0])
        self._random = np.random.default_rng([seed, 1])
        self._frames: list[tuple[float, Array | None]] = []
        self._next_frame = 0.0

    def pose_at(self, t: float) -> tuple[Array, float]:
        """The middle of the palm, on a figure of eight, and the lean in radians."""
        hand, phase = self._hand, math.tau * t / self._hand.period
        offset = hand.sway * np.array([0.0, math.sin(phase), math.sin(2 * phase) / 2])
        return hand.center + self._frame.apply(offset), math.radians(hand.roll) * math.sin(
            0.7 * phase
        )

    def watch(self, t: float, qpos: Array) -> HandDetection | None:
        """Call on every tick. Returns a detection when one has come through the tracker."""
        if t >= self._next_frame:
            self._next_frame += 1 / CAMERA_RATE_HZ
            self._frames.append((t, self._landmarks(t, qpos)))
        if not self._frames or t < self._frames[0][0] + CAMERA_DELAY_S:
            return None
        taken, landmarks = self._frames.pop(0)
        return None if landmarks is None else HandDetection(landmarks, _CAMERA, t - taken)

    def _landmarks(self, t: float, qpos: Array) -> Array | None:
        center, lean = self.pose_at(t)
        cos, sin = math.cos(lean), math.sin(lean)
        points = center + self._frame.apply(_OPEN_HAND @ [[0, cos, sin], [0, -sin, cos]])
        seen = rotation_of(qpos[3:7]).inv().apply(points - qpos[:3]) - self._nose
        image = _CAMERA.project(seen) + self._random.normal(0, LANDMARK_NOISE, (len(seen), 2))
        in_view = seen[:, 0].min() > 0 and image.min() >= 0 and image.max() <= 1
        return image if in_view else None
