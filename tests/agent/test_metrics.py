import numpy as np
import pytest
from numpy.testing import assert_allclose

from morphquad_agent.metrics import ErrorStats, tracking_errors
from morphquad_agent.trace import POSE_COLUMNS
from morphquad_missions.rotations import from_rpy_deg


def errors_of(estimates, references):
    columns = dict(zip(POSE_COLUMNS, np.array(estimates, float).T, strict=True))
    for name, values in zip(POSE_COLUMNS, np.array(references, float).T, strict=True):
        columns[f"ref_{name}"] = values
    return tracking_errors(columns)


def test_attitude_error_is_a_rotation_even_at_ninety_degrees_of_pitch():
    estimate = [1, 2, 3, *-from_rpy_deg([30, 90, 28])]
    (errors,) = errors_of([estimate], [[1, 1, 1, *from_rpy_deg([0, 90, 0])]])
    assert_allclose(errors, [0, 1, 2, np.radians(2), 0, 0], atol=1e-9)


def test_rmse_of_a_sine_fed_in_pieces_is_its_amplitude_over_root_two():
    wave = np.sin(np.linspace(0, 2 * np.pi, 1000, endpoint=False))
    stats = ErrorStats()
    for piece in np.array_split(np.outer(wave, [1, 2, 0, 0.03, 0, 0.04]), 7):
        stats.add(piece)
    assert stats.position_rmse_m == pytest.approx(np.array([1, 2, 0]) / np.sqrt(2))
    assert stats.attitude_rmse_deg == pytest.approx(np.degrees(0.05) / np.sqrt(2))


def test_an_axis_without_a_setpoint_is_left_out_and_never_counts_as_zero():
    nan, stats = np.nan, ErrorStats()
    stats.add(errors_of([[3, 3, 3, 1, 0, 0, 0]] * 2, [[0, 0, *[nan] * 5], [0, *[nan] * 6]]))
    assert stats.position_rmse_m == (3, 3, None)
    assert stats.attitude_rmse_deg is None
