"""From a hand's landmarks in an image to the attitude that looks straight at it, upright."""

import math
from dataclasses import dataclass

import numpy as np

from morphquad_missions.compiled import Array
from morphquad_missions.rotations import from_axes, unit

# MediaPipe's numbering.
WRIST, MIDDLE_KNUCKLE = 0, 9
PALM = (0, 5, 9, 13, 17)

# A palm that spans less than this is too far, or edge on, to show its lean.
_SMALLEST_PALM_RAD = 0.01


@dataclass(frozen=True)
class Camera:
    """It looks along body x, with body z up in the image.

    A point in the image is (u, v), from (0, 0) at the top left to (1, 1) at the bottom right.
    """

    field_of_view_deg: float = 90.0
    """Across the image's width."""
    aspect: float = 4 / 3
    """Width over height."""
    fisheye: bool = False
    """Distance from the middle is proportional to the angle, rather than to its tangent."""

    def rays(self, points: Array) -> Array:
        """Unit vectors in the body frame."""
        offsets = (0.5 - points) * [2, 2 / self.aspect] * self._half_width
        radius = np.maximum(np.linalg.norm(offsets, axis=1, keepdims=True), 1e-12)
        angle = radius if self.fisheye else np.arctan(radius)
        return np.hstack([np.cos(angle), np.sin(angle) * offsets / radius])

    def project(self, directions: Array) -> Array:
        """Where body-frame directions, which must point ahead, fall in the image."""
        across = np.maximum(np.linalg.norm(directions[:, 1:], axis=1, keepdims=True), 1e-12)
        angle = np.arctan2(across, directions[:, :1])
        offsets = (angle if self.fisheye else np.tan(angle)) * directions[:, 1:] / across
        return np.asarray(0.5 - offsets / self._half_width / [2, 2 / self.aspect])

    @property
    def _half_width(self) -> float:
        half = math.radians(self.field_of_view_deg) / 2
        return half if self.fisheye else math.tan(half)


@dataclass(frozen=True, eq=False)
class HandDetection:
    """A hand that was found in one image."""

    landmarks: Array
    """21 points in the image."""
    camera: Camera
    age_s: float
    """Since the image was taken."""


def turn_to_hand(detection: HandDetection) -> Array | None:
    """The turn, in the body frame, that puts the nose on the palm and body z along the fingers."""
    rays = detection.camera.rays(detection.landmarks)
    nose = unit(rays[list(PALM)].mean(axis=0))
    left = np.cross(rays[MIDDLE_KNUCKLE] - rays[WRIST], nose)
    # A NaN fails this comparison too.
    return from_axes(nose, unit(left)) if np.linalg.norm(left) > _SMALLEST_PALM_RAD else None
