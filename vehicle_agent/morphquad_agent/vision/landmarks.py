"""MediaPipe's two ways of finding a hand, behind one face."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from morphquad_agent.vision.extra import VisionError, require
from morphquad_agent.vision.frames import Frame, Image
from morphquad_missions.compiled import Array


class BundledModel:
    """The model inside the wheels of older releases."""

    def __init__(self) -> None:
        mediapipe = require("mediapipe")
        if not hasattr(mediapipe, "solutions"):
            raise VisionError(
                f"MediaPipe {mediapipe.__version__} comes without a hand model. Name a "
                "hand_landmarker.task file, or install mediapipe==0.10.14, which has one."
            )
        self._hands = mediapipe.solutions.hands.Hands(max_num_hands=1)

    def find(self, frame: Frame) -> Array | None:
        hands = self._hands.process(_rgb(frame)).multi_hand_landmarks
        return _points(hands[0].landmark) if hands else None

    def close(self) -> None:
        self._hands.close()


class ModelFile:
    def __init__(self, path: Path) -> None:
        if not path.is_file():
            raise VisionError(f"There is no hand model at {path}.")
        self._mediapipe = require("mediapipe")
        tasks = self._mediapipe.tasks
        options = tasks.vision.HandLandmarkerOptions(
            base_options=tasks.BaseOptions(model_asset_path=str(path)),
            running_mode=tasks.vision.RunningMode.VIDEO,
            num_hands=1,
        )
        try:
            self._landmarker = tasks.vision.HandLandmarker.create_from_options(options)
        except OSError as error:
            raise VisionError(f"MediaPipe cannot load: {error}") from error
        except (RuntimeError, ValueError) as error:
            raise VisionError(f"{path} is not a hand model MediaPipe can use: {error}") from error
        self._stamp_ms = 0

    def find(self, frame: Frame) -> Array | None:
        # MediaPipe refuses a stamp that does not increase.
        self._stamp_ms = max(self._stamp_ms + 1, round(frame.taken * 1000))
        image = self._mediapipe.Image(self._mediapipe.ImageFormat.SRGB, _rgb(frame))
        hands = self._landmarker.detect_for_video(image, self._stamp_ms).hand_landmarks
        return _points(hands[0]) if hands else None

    def close(self) -> None:
        self._landmarker.close()


Detector = BundledModel | ModelFile


def open_detector(model: str | Path | None) -> Detector:
    return BundledModel() if model is None else ModelFile(Path(model))


def _rgb(frame: Frame) -> Image:
    return np.ascontiguousarray(frame.image[:, :, ::-1])


def _points(landmarks: Iterable[Any]) -> Array:
    return np.array([(landmark.x, landmark.y) for landmark in landmarks])
