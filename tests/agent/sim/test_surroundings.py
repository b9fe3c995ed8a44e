import numpy as np
import pytest
from numpy.testing import assert_allclose

from morphquad_agent.simulation import simulate
from morphquad_agent.vehicles.sim.aerodynamics import Air, next_gust, surface_factor
from morphquad_agent.vehicles.sim.disturbances import disturbance_table, disturbance_wrench
from morphquad_agent.vehicles.sim.world import World
from support.flying import AIRFRAME, airborne

DT = 1 / 800
ROTORS = np.array(AIRFRAME.rotor_positions)
HOVER = {"hold": {"duration": 3}}


def wrench(disturbance, t=0.5, gust=0.0):
    table = disturbance_table(airborne(HOVER, disturbances=[disturbance]).disturbances)
    return np.ravel(
        disturbance_wrench(table, t, DT, np.array([0.0, 0, 2, 1, 0, 0, 0]), ROTORS, gust)
    )


def test_a_jet_pushes_on_what_it_hits():
    def jet(y, speed=30, gust=0.0):
        blower = {"speed": speed, "direction": [-2, 0, 0], "through": [0, y, 2]}
        return wrench({"wind": blower}, gust=gust)

    assert_allclose(jet(0), [-10, 0, 0, 0, 0, 0], atol=1e-9)
    assert_allclose(jet(0.2032), [-10, 0, 0, 0, 0, 2.0], atol=0.02)
    assert_allclose(
        [jet(0, speed=15)[0], jet(0, gust=1.0)[0], jet(1)[0]], [-2.5, -12, 0], atol=1e-6
    )


def test_a_knock_delivers_its_whole_impulse_wherever_the_steps_fall():
    knock = {
        "impulse": {"impulse": [0, 0, 3], "at": [0.2, 0, 0], "start": 0.0131, "duration": 0.033}
    }
    total = DT * sum(wrench(knock, t) for t in np.arange(60) * DT)
    assert_allclose(total, [0, 0, 3, 0, -0.6, 0], atol=1e-9)


def test_a_pull_rises_over_its_ramp_and_ends_after_its_duration():
    pull = {"pull": {"force": [0, 20, 0], "start": 1, "ramp": 2, "duration": 4}}
    assert_allclose([wrench(pull, t)[1] for t in (0.9, 2, 4.9, 5)], [0, 10, 20, 0])


def test_turbulence_has_unit_variance_and_its_correlation_time():
    gusts = [0.0]
    for noise in np.random.default_rng(0).standard_normal(100_000):
        gusts.append(next_gust(gusts[-1], noise, 0.01))
    assert np.std(gusts) == pytest.approx(1, abs=0.03)
    assert np.corrcoef(gusts[:-10], gusts[10:])[0, 1] == pytest.approx(np.exp(-1), abs=0.03)


@pytest.mark.parametrize(
    ("position", "gust", "factor"),
    [((0, 0, 0.1), 0, 1.1), ((0, 0, 0.1), 1, 1.15), ((0, 0, 0.41), 1, 1), ((0.7095, 0, 2), 0, 0.9)],
)
def test_surfaces_change_thrust_only_within_two_diameters(position, gust, factor):
    wall = {"id": "wall", "type": "wall", "center": [1, 0, 2], "normal": [-1, 0, 0]}
    surfaces = World(AIRFRAME, airborne(HOVER, scene=[wall]).scene, DT).surfaces
    air = Air(rotors=ROTORS, duct_radius=0.1, directions=[0, 0, 1], gusts=gust)
    assert surface_factor(air, surfaces, np.array([*position, 1.0, 0, 0, 0]), 0) == pytest.approx(
        factor
    )


def test_the_fork_adds_its_mass_ahead_of_the_nose():
    bare, fitted = (World(AIRFRAME, [], DT, tools).model for tools in ((), ["fork"]))
    assert fitted.body_subtreemass[1] - bare.body_subtreemass[1] == pytest.approx(0.15)
    assert fitted.body_ipos[2, 0] > 0.3 and fitted.ngeom > bare.ngeom


def test_the_battery_lasts_about_five_minutes_of_hover():
    battery = simulate(airborne(HOVER)).columns["battery"]
    assert 3 / (battery[0] - battery[-1]) == pytest.approx(300, rel=0.03)
