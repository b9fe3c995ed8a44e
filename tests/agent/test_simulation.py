import numpy as np
import pytest
from numpy.testing import assert_allclose

from morphquad_agent.simulation import simulate
from morphquad_missions.examples import example_text
from morphquad_missions.reader import parse_mission
from support.flying import airborne, mission, planned, stack


@pytest.mark.parametrize("profile", ["default", "paper"])
def test_the_pipe_inspection_completes_within_the_papers_error(profile):
    flight = simulate(parse_mission(example_text("pipe-inspection")), profile=profile)
    summary, columns = flight.summary, flight.columns
    assert (summary.outcome, summary.warnings) == ("completed", [])
    assert max(summary.position_rmse_m) < 0.06 and summary.attitude_rmse_deg < 5
    assert np.degrees(np.trapezoid(columns["ref_wy"], columns["t"])) == pytest.approx(720)
    assert_allclose(columns["true_z"][[0, -1]], 0.15, atol=0.002)
    assert np.abs(stack(columns, "alpha1 alpha2 alpha3 alpha4")[-1]).max() < 0.05


def test_the_trace_holds_every_tick_of_the_plan_and_the_summary_covers_them_all():
    hop = airborne({"move": {"position": [1, 0, 2], "rpy": [0, 30, 0], "duration": 3}})
    flight = simulate(hop)
    columns = flight.columns
    assert_allclose(columns["t"], np.arange(1201) / 400)
    assert_allclose(
        stack(columns, "x y z", "ref_"), planned(hop).sample_many(columns["t"])[:, :3], atol=1e-9
    )
    error = stack(columns, "x y z") - stack(columns, "x y z", "ref_")
    assert_allclose(flight.summary.position_rmse_m, np.sqrt(np.mean(error**2, axis=0)))
    assert flight.summary.duration_s == 3


def test_a_seed_decides_the_result():
    hover = airborne({"hold": {"duration": 0.5}})
    first, again, other = (simulate(hover, seed=seed).trace for seed in (1, 1, 2))
    assert np.array_equal(first, again, equal_nan=True)
    assert not np.array_equal(first, other, equal_nan=True)


def test_hover_thrust_carries_the_true_mass():
    columns = simulate(airborne({"hold": {"duration": 3}})).columns
    thrust = stack(columns, "thrust1 thrust2 thrust3 thrust4") @ [1.02, 0.97, 1.0, 0.98]
    assert thrust.mean() == pytest.approx(4.56 * 1.03 * 9.81, rel=0.005)


def test_touching_an_obstacle_is_a_crash_that_names_it():
    crate = {"id": "crate", "type": "box", "center": [1, 0, 1], "size": [0.5, 2, 2]}
    summary = simulate(
        mission({"takeoff": {}}, {"move": {"position": [2, 0, 1]}}, scene=[crate])
    ).summary
    assert summary.outcome == "crashed"
    assert "a duct hit 'crate'" in summary.warnings[0]


@pytest.mark.parametrize(
    ("fields", "outcome"),
    [
        ({"geofence": {"min": [1, 1, 0], "max": [2, 2, 2]}}, "aborted"),
        (
            {"scene": [{"id": "b", "type": "box", "center": [0, 0, 0], "size": [1, 1, 1]}]},
            "crashed",
        ),
    ],
)
def test_what_a_live_vehicle_would_not_arm_for_is_still_simulated(fields, outcome):
    assert simulate(mission({"takeoff": {}}, **fields)).summary.outcome == outcome
