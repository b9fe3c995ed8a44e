"""The real tracker, on videos of a drawn hand that is moved and turned by known amounts."""

import math
import os
import time

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from morphquad_agent.estimation.hand_pose import Camera, turn_to_hand
from morphquad_agent.vision.landmarks import open_detector
from morphquad_agent.vision.tracker import HandTracker, VisionError

mediapipe = pytest.importorskip("mediapipe", reason="the vision extra is not installed")
cv2 = pytest.importorskip("cv2", reason="the vision extra is not installed")

MODEL = os.environ.get("HAND_MODEL")
WIDTH, HEIGHT, FIELD_OF_VIEW_DEG = 960, 540, 90
SKIN, CREASE, WALL = (135, 165, 220), (95, 120, 180), (70, 60, 50)
# Pixels from the middle of the palm: each digit's base, joints and tip.
DIGITS = [
    [(-18, 48), (-52, 22), (-72, -4), (-88, -24)],
    [(-30, -18), (-40, -64), (-45, -90), (-49, -112)],
    [(-4, -24), (-5, -74), (-5, -103), (-5, -127)],
    [(19, -19), (26, -65), (30, -92), (33, -114)],
    [(38, -6), (54, -42), (62, -62), (69, -81)],
]
PALM = [(-40, -20), (-4, -30), (28, -22), (47, -6), (42, 36), (28, 70), (-26, 70), (-44, 30)]


def draw_hand():
    image = np.full((HEIGHT, WIDTH, 3), WALL, np.uint8)
    middle = np.array([WIDTH // 2, HEIGHT // 2])
    cv2.line(image, middle + np.array([0, 70]), middle + np.array([0, 170]), SKIN, 54)
    for digit in DIGITS:
        cv2.polylines(image, [middle + digit], False, CREASE, 23)
        cv2.polylines(image, [middle + digit], False, SKIN, 18)
        for joint in middle + np.array(digit[1:3]):
            cv2.line(image, joint - [6, 0], joint + np.array([6, 0]), CREASE)
    cv2.fillPoly(image, [middle + PALM], SKIN)
    for crease in ([(-36, 4), (-12, 22), (-4, 58)], [(-20, -8), (10, 6), (42, 10)]):
        cv2.polylines(image, [middle + crease], False, CREASE)
    return cv2.GaussianBlur(image, (0, 0), 1.5)


def sighted_turn(path, turn):
    """What the tracker makes of the hand, once it has been carried round the camera by `turn`."""
    focal = WIDTH / 2 / math.tan(math.radians(FIELD_OF_VIEW_DEG) / 2)
    # A pinhole looking along x, with y to the left and z up.
    lens = np.array([[WIDTH / 2, -focal, 0], [HEIGHT / 2, 0, -focal], [1, 0, 0]])
    warp = lens @ turn.as_matrix() @ np.linalg.inv(lens)
    image = cv2.warpPerspective(draw_hand(), warp, (WIDTH, HEIGHT), borderValue=WALL)
    writer = cv2.VideoWriter(str(path), cv2.VideoWriter_fourcc(*"MJPG"), 10, (WIDTH, HEIGHT))
    for _ in range(10):
        writer.write(image)
    writer.release()

    seen = []
    tracker = HandTracker(path, Camera(FIELD_OF_VIEW_DEG), seen.append, MODEL)
    tracker.start()
    while tracker.running:
        time.sleep(0.05)
    assert tracker.failure is None
    assert seen, "no hand was found"
    return Rotation.from_quat(turn_to_hand(seen[-1]), scalar_first=True)


@pytest.fixture(scope="module")
def centred(tmp_path_factory):
    if not (MODEL or hasattr(mediapipe, "solutions")):
        pytest.skip("this MediaPipe has no hand model: set HAND_MODEL to a hand_landmarker.task")
    return sighted_turn(tmp_path_factory.mktemp("vision") / "centred.avi", Rotation.identity())


@pytest.mark.parametrize(
    "yaw_pitch_roll",
    [(20, 0, 0), (-20, 0, 0), (0, 10, 0), (0, -10, 0), (0, 0, 30), (0, 0, -60), (15, -8, 120)],
    ids=str,
)
def test_pointing_and_roll_follow_the_hand(centred, tmp_path, yaw_pitch_roll):
    turn = Rotation.from_euler("ZYX", yaw_pitch_roll, degrees=True)
    found = sighted_turn(tmp_path / "hand.avi", turn) * centred.inv()
    error = (turn.inv() * found).as_rotvec(degrees=True)
    print(f"pointing error {np.hypot(*error[1:]):.2f}°, roll error {error[0]:.2f}°")
    assert np.hypot(*error[1:]) < 1.5
    assert abs(error[0]) < 5


def test_a_file_of_the_wrong_kind_is_refused(tmp_path):
    path = tmp_path / "notes.avi"
    path.write_text("not a video, and not a model")
    with pytest.raises(VisionError, match="is not a video"):
        HandTracker(path, Camera(), print).start()
    with pytest.raises(VisionError, match="is not a hand model"):
        open_detector(path)
