"""Watches a camera or a video for a hand, away from the control loop's thread."""

import logging
import threading
import time
from collections.abc import Callable
from contextlib import ExitStack, closing
from dataclasses import replace
from pathlib import Path

from morphquad_agent.estimation.hand_pose import Camera, HandDetection
from morphquad_agent.flight.steering import TARGET_LOST_S
from morphquad_agent.vision.extra import VisionError
from morphquad_agent.vision.frames import Frame, Frames, open_frames
from morphquad_agent.vision.landmarks import Detector, open_detector

__all__ = ["HandTracker", "VisionError"]

_log = logging.getLogger(__name__)

# A camera that sends nothing for this long has failed, even if its driver is still waiting.
_SILENCE_S = 5.0
_STOP_WAIT_S = 1.0


class HandTracker:
    """One thread reads every frame, so none waits in the driver; another searches the newest.

    Both callbacks run on the tracker's threads. A tracker runs once: after a failure, which is
    logged, kept in `failure` and passed to `on_failure`, make a new one.
    """

    def __init__(
        self,
        source: int | str | Path,
        camera: Camera,
        on_detection: Callable[[HandDetection], None],
        model: str | Path | None = None,
        on_failure: Callable[[str], None] | None = None,
    ) -> None:
        self.failure: str | None = None
        self._source, self._camera, self._model = source, camera, model
        self._on_detection, self._on_failure = on_detection, on_failure
        self._threads: list[threading.Thread] = []
        self._stopping = threading.Event()
        self._changed = threading.Condition()
        self._newest: Frame | None = None
        self._ended = False

    @property
    def running(self) -> bool:
        return not self._stopping.is_set() and any(thread.is_alive() for thread in self._threads)

    def start(self) -> None:
        """Raises VisionError if the extra, the model or the source is missing."""
        if self._threads or self._stopping.is_set():
            raise RuntimeError("A hand tracker runs only once.")
        with ExitStack() as opened:
            frames = opened.enter_context(closing(open_frames(self._source)))
            detector = open_detector(self._model)
            opened.pop_all()
        self._threads = [
            threading.Thread(target=self._guard, args=job, name="hand-tracker", daemon=True)
            for job in ((self._read, frames), (self._search, detector))
        ]
        for thread in self._threads:
            thread.start()

    def stop(self) -> None:
        """Does not wait for a driver that hangs."""
        with self._changed:
            self._stopping.set()
            self._changed.notify()
        for thread in self._threads:
            if thread is not threading.current_thread():
                thread.join(_STOP_WAIT_S)

    def _read(self, frames: Frames) -> None:
        while not (self._stopping.is_set() or self._ended):
            frame = frames.read(self._stopping)
            with self._changed:
                self._newest, self._ended = frame or self._newest, frame is None
                self._changed.notify()

    def _search(self, detector: Detector) -> None:
        while frame := self._take():
            landmarks = detector.find(frame)
            age_s = time.monotonic() - frame.taken
            # The autopilot gives an older target up, so such a detection must not renew it.
            if landmarks is None or age_s > TARGET_LOST_S or self._stopping.is_set():
                continue
            height, width = frame.image.shape[:2]
            camera = replace(self._camera, aspect=width / height)
            self._on_detection(HandDetection(landmarks, camera, age_s))

    def _take(self) -> Frame | None:
        with self._changed:
            if not self._changed.wait_for(
                lambda: self._newest or self._ended or self._stopping.is_set(), _SILENCE_S
            ):
                raise VisionError(f"Camera {self._source} sent no image for {_SILENCE_S:g} s.")
            frame, self._newest = self._newest, None
        return None if self._stopping.is_set() else frame

    def _guard(self, work: Callable[..., None], resource: Frames | Detector) -> None:
        try:
            with closing(resource):
                work(resource)
        except Exception as error:
            with self._changed:
                if self._stopping.is_set():
                    return
                self.failure = f"Hand tracking has stopped: {error}"
                self._stopping.set()
                self._changed.notify()
            _log.error("%s", self.failure, exc_info=not isinstance(error, VisionError))
            if self._on_failure:
                self._on_failure(self.failure)
