import numpy as np
from hypothesis import given
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

from morphquad_missions import quaternions
from morphquad_missions.rotations import angle_between, facing, from_rpy_deg, levelled, tilt
from support.flying import directions, rotation, rotations, seeded, vectors, wxyz


@seeded
@given(rotations, rotations, vectors(10))
def test_products_and_rotated_vectors_agree_with_scipy(a, b, v):
    product = quaternions.multiply(tuple(wxyz(a)), tuple(wxyz(b)))
    assert_allclose(rotation(product).as_matrix(), a.as_matrix() @ b.as_matrix(), atol=1e-12)
    assert_allclose(quaternions.rotate(product, v), (a * b).apply(v), atol=1e-11)
    assert_allclose(quaternions.unrotate(product, v), (a * b).inv().apply(v), atol=1e-11)


@seeded
@given(vectors(1.75))
def test_log_undoes_exp_for_either_sign(phi):
    q = quaternions.exp_map(phi)
    assert_allclose(q, wxyz(Rotation.from_rotvec(phi)), atol=1e-12)
    assert_allclose(quaternions.log_map(q), phi, atol=1e-12)
    assert_allclose(quaternions.log_map(tuple(-np.array(q))), phi, atol=1e-12)


@seeded
@given(vectors(720))
def test_rpy_is_yaw_then_pitch_then_roll(rpy):
    expected = Rotation.from_euler("ZYX", rpy[::-1], degrees=True)
    assert angle_between(from_rpy_deg(rpy), wxyz(expected)) < 1e-9


def test_positive_pitch_lowers_the_nose():
    assert_allclose(rotation(from_rpy_deg([0, 90, 0])).apply([1, 0, 0]), [0, 0, -1], atol=1e-12)


@seeded
@given(rotations)
def test_levelling_turns_by_the_tilt_and_no_more(attitude):
    q = wxyz(attitude)
    assert tilt(levelled(q)) < 1e-9
    assert abs(angle_between(q, levelled(q)) - tilt(q)) < 3e-3


@seeded
@given(directions)
def test_facing_points_the_nose_and_keeps_y_horizontal(direction):
    nose, left, _ = rotation(facing(direction)).as_matrix().T
    assert_allclose(nose, direction / np.linalg.norm(direction), atol=1e-6)
    assert abs(left[2]) < 1e-6
