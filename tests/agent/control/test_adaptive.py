import numpy as np
import pytest
from numpy.testing import assert_allclose

from morphquad_agent.control.adaptive import L1State, observe, predict
from morphquad_agent.control.parameters import body_of, gains_of
from morphquad_agent.signals import State
from morphquad_agent.simulation import simulate
from support.flying import AIRFRAME, airborne, mission, stack


@pytest.mark.parametrize("rate_hz", [200, 400])
@pytest.mark.parametrize("unbiased", [False, True])
def test_the_estimate_of_a_step_follows_the_filters_closed_form(rate_hz, unbiased):
    body, gains = body_of(AIRFRAME, rate_hz), gains_of(AIRFRAME)
    l1, state = L1State(), State()
    push = np.array([3.0, -2, 1, 0.2, 0, 0])
    share = 1 if unbiased else np.exp(-10 / rate_hz)
    cut_offs = np.repeat([AIRFRAME.gains.force_filter_hz, AIRFRAME.gains.moment_filter_hz], 3)
    for tick in range(rate_hz):
        t = tick / rate_hz
        state.velocity = push[:3] * t / AIRFRAME.mass_kg
        state.angular_velocity = push[3:] * t / AIRFRAME.inertia_kg_m2
        observe(l1, body, gains, state, unbiased)
        predict(l1, body, state, (0.0, 0.0, AIRFRAME.mass_kg * 9.81), (0.0, 0.0, 0.0))
        expected = share * push * -np.expm1(-2 * np.pi * cut_offs * t)
        assert_allclose(l1.estimate, expected, atol=0.01)


def test_the_outside_wrench_in_the_trace_is_the_applied_one():
    pull = {"force": [6, -8, 0], "torque": [0, 0, 1], "start": 1}
    columns = simulate(airborne({"hold": {"duration": 4}}, disturbances=[{"pull": pull}])).columns
    wrench = stack(columns, "ext_fx ext_fy ext_mz")
    assert_allclose(wrench[-200:].mean(axis=0) - wrench[:400].mean(axis=0), [6, -8, 1], rtol=0.05)


def test_nothing_winds_up_against_the_floor():
    down = {"move": {"position": [0, 0, 0.1], "duration": 3}}
    steps = (
        {"takeoff": {"duration": 3}},
        down,
        {"hold": {"duration": 6}},
        {"takeoff": {"duration": 3}},
    )
    columns = simulate(mission(*steps)).columns
    thrust = stack(columns, "thrust1 thrust2 thrust3 thrust4").sum(axis=1)
    assert thrust[(columns["t"] > 7) & (columns["t"] < 12)].min() > 33
    assert np.abs(columns["z"] - columns["ref_z"]).max() < 0.08


def test_in_saturation_attitude_and_height_hold_and_the_estimate_stays_true():
    pull = {"force": [95, 0, 0], "ramp": 4, "duration": 5}
    flight = simulate(
        airborne(
            {"hold": {"duration": 14}},
            disturbances=[{"pull": pull}],
            failsafes={"position_error_m": 100, "speed_error_m_s": 50},
        )
    )
    columns = flight.columns
    assert columns["x"].max() > 1 and abs(columns["x"][-1]) < 0.03
    assert np.abs(columns["z"] - 2).max() < 0.1 and flight.summary.attitude_rmse_deg < 2
    assert 90 < columns["ext_fx"].max() < 115
