"""The tracker's own logic, with stand-ins for OpenCV and MediaPipe."""

import queue
import subprocess
import sys
import threading
import time
from types import SimpleNamespace

import numpy as np
import pytest

from morphquad_agent.estimation.hand_pose import Camera
from morphquad_agent.vision import frames, tracker
from morphquad_agent.vision.tracker import HandTracker, VisionError

PATIENCE_S = 10


class Capture:
    """Delivers the numbers put in `feed` as 16:9 images. None ends it."""

    def __init__(self):
        self.feed, self.released = queue.Queue(), threading.Event()
        self.opened, self.properties = True, {"rate": 20.0, "stamp": 0.0}
        self.get, self.release = self.properties.get, self.released.set

    def isOpened(self):
        return self.opened

    def read(self):
        number = self.feed.get()
        self.feed.task_done()
        return (False, None) if number is None else (True, np.full((9, 16, 3), number, np.uint8))

    def send(self, *numbers):
        for number in numbers:
            self.feed.put(number)


class Detector:
    """Puts every landmark at the image's number. Image 0 has no hand, and 255 breaks it."""

    def __init__(self):
        self.busy, self.free, self.closed = (threading.Event() for _ in range(3))
        self.free.set()
        self.close = self.closed.set

    def find(self, frame):
        self.busy.set()
        self.free.wait(PATIENCE_S)
        number = frame.image[0, 0, 0]
        if number == 255:
            raise RuntimeError("out of memory")
        return np.full((21, 2), float(number)) if number else None


@pytest.fixture
def capture(monkeypatch):
    capture = Capture()
    cv2 = SimpleNamespace(
        VideoCapture=lambda *_: capture,
        CAP_FFMPEG=0,
        CAP_PROP_FPS="rate",
        CAP_PROP_POS_MSEC="stamp",
    )
    monkeypatch.setitem(sys.modules, "cv2", cv2)
    return capture


@pytest.fixture
def rig(capture, monkeypatch):
    rig = SimpleNamespace(detector=Detector(), seen=queue.Queue(), failures=queue.Queue())
    monkeypatch.setattr(tracker, "open_detector", lambda model: rig.detector)

    def start(source=0):
        camera = Camera(70, fisheye=True)
        rig.tracker = HandTracker(source, camera, rig.seen.put, on_failure=rig.failures.put)
        rig.tracker.start()

    rig.start, rig.next = start, lambda: rig.seen.get(timeout=PATIENCE_S)
    yield rig
    capture.send(None)
    rig.tracker.stop()


@pytest.fixture
def video(tmp_path):
    path = tmp_path / "hand.avi"
    path.touch()
    return path


def test_importing_loads_neither_library():
    code = (
        "import sys, morphquad_agent.vision.tracker; print({'cv2', 'mediapipe'} & {*sys.modules})"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_a_sighting_takes_its_aspect_from_the_frame(rig, capture):
    rig.start()
    capture.send(0, 7)
    detection = rig.next()
    assert detection.landmarks[0, 0] == 7
    assert detection.camera == Camera(70, 16 / 9, fisheye=True)


def test_a_slow_detector_skips_to_the_newest_frame_and_counts_its_own_delay(
    rig, capture, monkeypatch
):
    monkeypatch.setattr(tracker, "TARGET_LOST_S", PATIENCE_S)
    rig.detector.free.clear()
    rig.start()
    capture.send(1)
    assert rig.detector.busy.wait(PATIENCE_S)
    capture.send(2, 3, 4, 4)
    capture.feed.join()
    time.sleep(0.05)
    rig.detector.free.set()
    first, second = rig.next(), rig.next()
    assert (first.landmarks[0, 0], second.landmarks[0, 0]) == (1, 4)
    assert first.age_s >= 0.05


@pytest.mark.parametrize(("stamp_s", "taken"), [(99.9, 99.9), (0, 100), (1.7e9, 100)])
def test_the_drivers_stamp_counts_only_on_our_clock(capture, monkeypatch, stamp_s, taken):
    monkeypatch.setattr(frames, "time", SimpleNamespace(monotonic=lambda: 100.0))
    capture.properties["stamp"] = stamp_s * 1000
    capture.send(1)
    assert frames.open_frames("0").read(threading.Event()).taken == pytest.approx(taken)


def test_a_stale_frame_gives_no_detection(rig, capture):
    capture.properties["stamp"] = (time.monotonic() - 1) * 1000
    rig.start()
    capture.send(1)
    assert rig.detector.busy.wait(PATIENCE_S)
    capture.properties["stamp"] = 0
    capture.send(2)
    assert rig.next().landmarks[0, 0] == 2


def test_a_video_plays_at_its_own_rate_and_its_end_is_no_failure(rig, capture, video):
    began = time.monotonic()
    capture.send(0, 0, 0, 0, 5, None)
    rig.start(video)
    assert rig.next().landmarks[0, 0] == 5
    assert time.monotonic() - began >= 4 / 20
    assert capture.released.wait(PATIENCE_S) and rig.detector.closed.wait(PATIENCE_S)
    assert rig.tracker.failure is None


@pytest.mark.parametrize(
    ("sent", "cause"), [([None], "stopped sending"), ([255], "out of memory"), ([], "no image for")]
)
def test_a_failure_is_reported_once(rig, capture, monkeypatch, sent, cause):
    if not sent:
        monkeypatch.setattr(tracker, "_SILENCE_S", 0.05)
    rig.start()
    capture.send(*sent)
    assert cause in rig.failures.get(timeout=PATIENCE_S)
    assert cause in rig.tracker.failure and not rig.tracker.running
    capture.send(None)
    rig.tracker.stop()
    assert capture.released.wait(PATIENCE_S) and rig.failures.empty()


def test_nothing_is_reported_after_stop(rig, capture, monkeypatch):
    monkeypatch.setattr(tracker, "_STOP_WAIT_S", 0)
    rig.detector.free.clear()
    rig.start()
    capture.send(1)
    assert rig.detector.busy.wait(PATIENCE_S)
    rig.tracker.stop()
    rig.detector.free.set()
    capture.send(None)
    assert rig.detector.closed.wait(PATIENCE_S) and capture.released.wait(PATIENCE_S)
    assert rig.seen.empty() and rig.failures.empty()


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (3, "Camera 3 cannot be opened"),
        ("hand.avi", "is not a video"),
        ("absent.avi", "no camera or video file at absent.avi"),
        (".", "no camera or video file"),
        ("rtsp://127.0.0.1/hand", "not a URL"),
    ],
)
def test_a_bad_source_is_refused(capture, video, monkeypatch, source, message):
    monkeypatch.chdir(video.parent)
    capture.opened = False
    with pytest.raises(VisionError, match=message):
        HandTracker(source, Camera(), print).start()


@pytest.mark.parametrize(
    ("mediapipe", "model", "message"),
    [
        (None, None, r"morphquad\[vision\]"),
        (SimpleNamespace(__version__="1.4.0"), None, "1.4.0 comes without a hand model"),
        (SimpleNamespace(), "absent.task", "no hand model at absent.task"),
    ],
)
def test_what_is_missing_is_named_and_the_camera_freed(
    capture, monkeypatch, mediapipe, model, message
):
    monkeypatch.setitem(sys.modules, "mediapipe", mediapipe)
    with pytest.raises(VisionError, match=message):
        HandTracker(0, Camera(), print, model).start()
    assert capture.released.is_set()
