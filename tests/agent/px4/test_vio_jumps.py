"""The poses that PX4 would be sent, against the path that was really flown."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from morphquad_agent.vehicles.px4.estimate import Kinematics
from morphquad_agent.vehicles.px4.vio_jumps import JumpRemover
from support.flying import wxyz


def circling(t):
    place = np.array([np.cos(t / 2), np.sin(t / 2), 1.0])
    return place, Rotation.from_rotvec([0, 0, t / 2])


def errors(shift=(0, 0, 0), degrees=0, noise=1, until=np.inf, blind_s=0, seed=0):
    """The remover, and the error in position of each pose that it passed after t = 3."""
    remover, random, found = JumpRemover(), np.random.default_rng(seed), []
    turn, pivot = Rotation.from_euler("z", degrees, degrees=True), circling(3)[0]
    for tick in range(600):
        now, seen = tick / 100, tick / 100 - 0.03
        velocity = (-np.sin(now / 2) / 2 + 0.01, np.cos(now / 2) / 2, 0.0)
        facing = tuple(wxyz(circling(now)[1]))
        remover.follow(now, Kinematics((0.0, 0.0, 0.0), facing, velocity, (0.0, 0.0, 0.5)))
        if tick % 3 or 3 - blind_s < seen < 3:
            continue
        true, attitude = place, _ = circling(seen)
        if 3 <= seen < until:
            place, attitude = pivot + turn.apply(true - pivot) + shift, turn * attitude
        wobble = random.normal(0, 0.005 * (noise if seen > 2 else 1), (2, 3))
        pose = tuple(place + wobble[0]), tuple(wxyz(attitude * Rotation.from_rotvec(wobble[1])))
        if remover.admits(seen, *pose) and seen >= 3:
            found.append(remover.corrected(*pose)[0] - true)
    return remover, np.array(found)


@pytest.mark.parametrize(
    ("shift", "degrees"), [((0.05, 0, 0), 0), ((0, -0.3, 0.4), 0), ((0.1, 0, 0), 20)]
)
def test_a_jump_never_reaches_px4(shift, degrees):
    remover, found = errors(shift, degrees)
    assert len(remover.jumps) == 1 and remover.distrust is None
    assert len(found) > 90 and np.abs(found).max() < 0.035
    assert np.linalg.norm(found[-30:].mean(axis=0)) < 0.02


def test_an_outlier_is_dropped():
    remover, found = errors((0.3, 0, 0), until=3.04)
    assert not remover.jumps and np.abs(found).max() < 0.025


def test_noise_is_no_jump():
    remover, found = errors(noise=4)
    assert not remover.jumps and len(found) > 90


def test_a_large_jump_is_taken_out_and_distrusted():
    remover, found = errors((2, 0, 0))
    assert "too far" in remover.distrust and np.abs(found).max() < 0.035


def test_after_an_outage_the_pose_is_passed_as_it_is():
    remover, found = errors((0.3, 0, 0), blind_s=1)
    assert not remover.jumps and found[:, 0].mean() == pytest.approx(0.3, abs=0.005)
