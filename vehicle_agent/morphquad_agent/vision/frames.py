"""Images from a local camera or video file, each with the time it was taken."""

import math
import threading
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from morphquad_agent.vision.extra import VisionError, require

Image = NDArray[np.uint8]
"""Rows, columns, and blue, green, red."""

# A driver's stamp older than this is taken to be on some other clock.
_OLDEST_STAMP_S = 5.0


@dataclass(frozen=True, eq=False)
class Frame:
    image: Image
    taken: float
    """On the monotonic clock."""


class CameraFrames:
    def __init__(self, device: int | Path) -> None:
        self._cv2, self._device = require("cv2"), device
        self._capture = (
            self._cv2.VideoCapture(device)
            if isinstance(device, int)
            else self._cv2.VideoCapture(str(device), self._cv2.CAP_V4L2)
        )
        if not self._capture.isOpened():
            raise VisionError(f"Camera {device} cannot be opened. Is it plugged in, and free?")

    def read(self, stopping: threading.Event) -> Frame:
        delivered, image = self._capture.read()
        now = time.monotonic()
        if not delivered:
            raise VisionError(f"Camera {self._device} has stopped sending images.")
        # Video4Linux stamps a frame on the monotonic clock, before its transfer and decoding.
        stamp = self._capture.get(self._cv2.CAP_PROP_POS_MSEC) / 1000
        return Frame(image, stamp if 0 <= now - stamp < _OLDEST_STAMP_S else now)

    def close(self) -> None:
        self._capture.release()


class VideoFrames:
    """Plays a file once, at its own frame rate."""

    def __init__(self, path: Path) -> None:
        cv2, self._path = require("cv2"), path
        # Naming the decoder keeps OpenCV from trying the name as a pipeline or a pattern.
        self._capture = cv2.VideoCapture(str(path), cv2.CAP_FFMPEG)
        self._rate = self._capture.get(cv2.CAP_PROP_FPS)
        if not (self._capture.isOpened() and 0 < self._rate < math.inf):
            self.close()
            raise VisionError(f"{path} is not a video that OpenCV can play.")
        self._played, self._began = 0, 0.0

    def read(self, stopping: threading.Event) -> Frame | None:
        """None at the end."""
        delivered, image = self._capture.read()
        if self._played == 0:
            if not delivered:
                raise VisionError(f"{self._path} holds no readable images.")
            self._began = time.monotonic()
        due = self._began + self._played / self._rate
        self._played += 1
        if not delivered or stopping.wait(due - time.monotonic()):
            return None
        return Frame(image, due)

    def close(self) -> None:
        self._capture.release()


Frames = CameraFrames | VideoFrames


def open_frames(source: int | str | Path) -> Frames:
    name = str(source)
    if name.isdecimal() and len(name) <= 3:
        return CameraFrames(int(name))
    if "://" in name:
        raise VisionError("The source must be a local camera or video file, not a URL.")
    path = Path(name).absolute()
    try:
        if path.is_char_device():
            return CameraFrames(path)
        if path.is_file():
            return VideoFrames(path)
    except OSError as error:
        raise VisionError(f"{name}: {error.strerror}.") from error
    raise VisionError(f"There is no camera or video file at {name}.")
