"""Jumps, noise and outages of VIO, judged by the simulator's truth."""

from functools import cache

import numpy as np
import pytest

from morphquad_agent.estimation.estimator import add_imu, add_pose, new_estimator, write_state
from morphquad_agent.signals import State
from morphquad_agent.simulation import simulate
from morphquad_missions.disturbances import VioJump
from morphquad_missions.examples import example_text
from morphquad_missions.reader import parse_mission
from support.cockpit import Cockpit
from support.flying import AIRFRAME, airborne, mission, stack

MISSIONS = {
    "hover": airborne({"hold": {"duration": 6}}),
    "move": airborne({"move": {"position": [3, 1, 2], "duration": 6}}),
    "push": parse_mission(example_text("push-board")),
}
HOVER = mission({"takeoff": {"duration": 2.5}}, {"hold": {"duration": 8}}, {"land": {}})


@cache
def flown(name, *jumps):
    disturbances = [VioJump(start=t, shift=shift, turn=turn) for t, shift, turn in jumps]
    return simulate(MISSIONS[name].model_copy(update={"disturbances": disturbances}), seed=0)


def moved(name, *jumps):
    paths = [stack(each.columns, "x y z", "true_") for each in (flown(name), flown(name, *jumps))]
    rows = min(map(len, paths))
    return np.linalg.norm(paths[0][:rows] - paths[1][:rows], axis=1).max()


@pytest.mark.parametrize("name", ["hover", "move"])
@pytest.mark.parametrize(
    "jumps",
    [
        [(2, (0.05, 0, 0), 0)],
        [(2, (0, 0.03, 0), 0)],
        [(2, (0, 0.3, -0.4), 0)],
        [(2, (0.1, 0, 0), 25)],
        [(2, (0, 0, 0), -3)],
        [(2, (0.3, 0, 0), 10), (3, (-0.3, 0, 0), -10)],
        [(t, (0, 0.2, 0.1), 0) for t in (1, 1.5, 2)],
    ],
)
def test_jumps_are_absorbed_with_an_alert_each(name, jumps):
    summary = flown(name, *jumps).summary
    assert summary.outcome == "completed"
    assert ["absorbed" in each for each in summary.warnings] == [True] * len(jumps)
    # Each jump is measured with an error of its own, and these add up as a random walk.
    assert moved(name, *jumps) < 0.02 * len(jumps) ** 0.5


def test_a_jump_is_absorbed_in_contact():
    columns = flown("push").columns
    pushing = columns["t"][np.hypot(columns["ext_fx"], columns["ext_fy"]) > 6]
    jump = float(np.median(pushing)), (0.3, 0.1, 0), 0
    assert flown("push", jump).summary.outcome == "completed"
    assert moved("push", jump) < 0.02


def test_one_outlier_is_dropped_in_silence():
    outlier = (2.01, (0.3, 0, 0), 0), (2.04, (-0.3, 0, 0), 0)
    assert flown("hover", *outlier).summary.warnings == []
    assert 0 < moved("hover", *outlier) < 0.01


@pytest.mark.parametrize(
    ("jumps", "cause"),
    [
        ([(2, (0, 0, 3), 0)], "VIO jumped by 300 cm"),
        ([(2, (0, 0, 0), 180)], "180°"),
        ([(t, (0.4, 0, 0), 0) for t in (1, 2, 3)], "added up to 12"),
    ],
)
def test_what_cannot_be_trusted_ends_in_a_landing(jumps, cause):
    flight = flown("hover", *jumps)
    assert flight.summary.outcome == "aborted" and cause in flight.summary.warnings[-1]
    end = stack(flight.columns, "x y z", "true_")[-1]
    assert end == pytest.approx([0, 0, AIRFRAME.leg_length_m], abs=0.05)


@pytest.mark.parametrize(("place", "attitude"), [(2.5, 2.5), (4, 1), (1, 4), (4, 4)])
@pytest.mark.parametrize("seed", [1, 2])
def test_noise_is_flown_through_with_one_alert(place, attitude, seed):
    cockpit = Cockpit(HOVER, seed=seed).launch().until_time(3)
    sensors = cockpit.autopilot.vehicle.plant.sensors
    sensors.noise_m *= place
    sensors.noise_rad *= attitude
    report = cockpit.finish()
    assert report.outcome == "completed"
    assert ["noise" in each for each in report.warnings] == [True]


def test_a_live_jump_outlasts_calm():
    cockpit = Cockpit(HOVER).launch().until_time(3)
    vehicle = cockpit.autopilot.vehicle
    vehicle.disturb(VioJump(shift=(0.2, 0, 0)))
    cockpit.wait(1)
    vehicle.calm()
    assert ["20 cm" in each for each in cockpit.finish().warnings] == [True]


@pytest.mark.parametrize("unknown_bias", [0.0, 0.3])
def test_after_an_outage_the_pose_is_believed_and_the_estimate_does_not_step(unknown_bias):
    level, dt, state, path = (1.0, 0.0, 0.0, 0.0), 1 / 800, State(), []
    filter_ = new_estimator(AIRFRAME.sensors, dt, np.zeros(3), np.array(level))
    random = np.random.default_rng(0)
    for sample in range(1, 12 * 800):
        blind = 3 < sample * dt < 4.5
        add_imu(*filter_, (0.0, 0.0, 0.0), (blind * (0.02 + unknown_bias), 0.0, 9.81), dt)
        if sample % 27 == 0 and not blind:
            add_pose(*filter_, sample * dt - 0.03, tuple(random.normal(0, 0.005, 3)), level)
        write_state(*filter_, state)
        path.append(state.position[0])
    assert max(path) > unknown_bias and abs(path[-1]) < 0.01 and state.vio_age < 0.1
    assert np.abs(np.diff(path[3200:])).max() < 0.005
    assert filter_[0].jumps == 0
