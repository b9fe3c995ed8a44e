import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation
from scipy.stats import chi2

from morphquad_agent.estimation.belief import TURN, Belief, Noise, propagate
from morphquad_agent.estimation.estimator import (
    VIO_LOST_AFTER_S,
    add_imu,
    add_pose,
    latest,
    new_estimator,
    write_state,
)
from morphquad_agent.signals import State
from support.cockpit import Cockpit
from support.flying import AIRFRAME, mission, rotation, wxyz

DT = 1 / 800
ORIGIN, LEVEL, AT_REST = (0.0, 0.0, 0.0), (1.0, 0.0, 0.0, 0.0), (0.0, 0.0, 9.81)
TUMBLE = mission(
    {"takeoff": {"duration": 2.5}},
    {"rotate": {"axis": [1, 1, 0.3], "angle": 360, "duration": 7}},
)


def still_estimator(samples=0):
    estimator, history = new_estimator(AIRFRAME.sensors, DT, np.zeros(3), np.array(LEVEL))
    for _ in range(samples):
        add_imu(estimator, history, ORIGIN, AT_REST, DT)
    return estimator, history


def error_of(belief, position, velocity, quaternion, gyro_bias, accel_bias, drift):
    turn = (rotation(belief.quaternion).inv() * rotation(quaternion)).as_rotvec()
    return np.concatenate(
        [
            position - belief.position,
            velocity - belief.velocity,
            turn,
            gyro_bias - belief.gyro_bias,
            accel_bias - belief.accel_bias,
            drift - belief.drift,
        ]
    )


def test_the_covariance_moves_as_finite_differences_of_the_state_do():
    attitude, names = Rotation.from_rotvec([1, -2, 0.5]), Belief.dtype.names[:6]

    def stepped(error, covariance=0):
        p, v, turn, gyro_bias, accel_bias, drift = error.reshape(6, 3)
        values = p, v, wxyz(attitude * Rotation.from_rotvec(turn)), gyro_bias, accel_bias, drift
        belief = Belief(**dict(zip(names, values, strict=True)))
        belief.covariance[:TURN, :TURN] = covariance
        propagate(belief, Noise(), (0.5, -1.0, 2.0), (3.0, -4.0, 8.0), DT)
        return belief

    root = np.random.default_rng(0).normal(size=(TURN, TURN))
    nominal = stepped(np.zeros(TURN), root @ root.T)
    nudged = [stepped(1e-6 * axis) for axis in np.eye(TURN)]
    jacobian = (
        np.array([error_of(nominal, *(getattr(b, n) for n in names)) for b in nudged]).T / 1e-6
    )
    assert_allclose(
        nominal.covariance[:TURN, :TURN], jacobian @ root @ root.T @ jacobian.T, atol=5e-4
    )


def test_nees_against_the_simulators_truth_is_consistent_through_a_full_turn():
    runs, samples, bias_errors = 16, [], []
    for seed in range(runs):
        cockpit = Cockpit(TUMBLE, seed=seed).launch()
        vehicle = cockpit.autopilot.vehicle
        for t in (3, 4.5, 6, 7.5, 9):
            cockpit.until_time(t)
            belief = latest(vehicle.plant.estimator, vehicle.history).belief
            data, sensors = vehicle.world.data, vehicle.plant.sensors
            hidden = (sensors.gyro_bias, sensors.accel_bias, sensors.drift)
            error = error_of(belief, data.qpos[:3], data.qvel[:3], data.qpos[3:7], *hidden)
            samples.append(error @ np.linalg.solve(belief.covariance[:TURN, :TURN], error))
        bias_errors.append(error[9:15])
    low, high = chi2.ppf([0.005, 0.995], TURN * runs) / runs
    for mean in np.reshape(samples, (runs, -1)).mean(axis=0):
        assert low < mean < high
    gyro, accel = np.sqrt(np.mean(np.square(bias_errors).reshape(-1, 2, 3), axis=(0, 2)))
    assert gyro < 0.005 / 5 and accel < 0.05 / 3


def test_a_late_pose_gives_the_same_belief_as_one_on_time():
    pose = (0.004, -0.003, 0.002), tuple(wxyz(Rotation.from_rotvec([0.002, 0, 0.003])))
    on_time, late = still_estimator(40), still_estimator(64)
    assert add_pose(*on_time, 40 * DT, *pose) and add_pose(*late, 40 * DT, *pose)
    for _ in range(24):
        add_imu(*on_time, ORIGIN, AT_REST, DT)
    assert latest(*late).belief == latest(*on_time).belief
    assert latest(*late).belief.position[0] > 0.001


@pytest.mark.parametrize(
    ("age", "position", "attitude"),
    [
        (0.03, (0.3, 0.0, 0.0), LEVEL),
        (0.03, ORIGIN, (0.0, 0.0, 0.0, 1.0)),
        (0.03, (np.nan, 0.0, 0.0), LEVEL),
        (0.2, (0.001, 0.0, 0.0), LEVEL),
    ],
)
def test_an_outlier_or_a_stale_pose_changes_nothing(age, position, attitude):
    filter_ = still_estimator(200)
    before = filter_[1].copy()
    assert not add_pose(*filter_, 200 * DT - age, position, attitude)
    assert (filter_[1] == before).all()


def test_loss_of_vio_is_reported_until_a_pose_is_fused_again():
    filter_, state = still_estimator(400), State()
    write_state(*filter_, state)
    assert state.vio_age == pytest.approx(0.5) and state.vio_age > VIO_LOST_AFTER_S
    add_pose(*filter_, 0.47, ORIGIN, LEVEL)
    write_state(*filter_, state)
    assert state.vio_age == pytest.approx(0.03)
