"""Flights that do not go as planned still end on their feet."""

import numpy as np
import pytest

from morphquad_agent.flight.supervision import FlightState
from morphquad_agent.protocol.commands import Phase
from morphquad_agent.simulation import simulate, start_in_the_air
from morphquad_missions.disturbances import Impulse
from morphquad_missions.examples import example_text
from morphquad_missions.reader import parse_mission
from support.campaigns import blinded_flight, interrupted_flight
from support.cockpit import Cockpit
from support.flying import AIRFRAME, airborne, mission

HOVER = {"hold": {"duration": 100}}


def box(name, center, size, **more):
    return {"id": name, "type": "box", "center": center, "size": size, **more}


def in_the_air(flown):
    cockpit = Cockpit(flown, 250)
    start_in_the_air(cockpit.autopilot)
    return cockpit.until_time(0.1)


def assert_stands_at(cockpit, height):
    report = cockpit.finish()
    assert report.outcome == "aborted", report.warnings
    assert cockpit.column("true_z")[-1] == pytest.approx(height + 0.15, abs=0.03)
    return " ".join(report.warnings)


def test_over_a_wide_deck_it_sets_off_at_once_and_in_time_for_the_battery():
    deck = box("deck", [0, 0, 0.5], [10, 10, 1])
    cockpit = in_the_air(airborne(HOVER, scene=[deck], failsafes={"battery_percent": 5}))
    needed = cockpit.wait(1).autopilot.battery_reserve
    cockpit.autopilot.vehicle.plant.battery = needed + 0.002
    began = cockpit.until_phase(Phase.LANDING).column("t")[-1]
    assert needed > 0.08 and "the way down needs" in assert_stands_at(cockpit, 0)
    moving = np.hypot(cockpit.column("ref_vx"), cockpit.column("ref_vy")) > 0
    assert cockpit.column("t")[moving][0] - began < 1.8
    assert 0.01 < cockpit.column("battery")[-1] < 0.05


def test_it_goes_back_along_its_path_where_no_straight_way_leads_out():
    # A duct that is closed at its far end, and turns a corner.
    scene = [
        box("bottom", [4, 1.5, 0.3], [6, 6, 0.6]),
        box("top", [4, 1.5, 2.1], [6, 6, 0.6]),
        box("inner", [2.2, 2.6, 1.2], [2.4, 3.8, 1.2]),
        box("outer", [4, -1.1, 1.2], [6, 0.8, 1.2]),
        box("far", [5.9, 1.5, 1.2], [2.2, 6, 1.2]),
        box("end", [4.1, 4.2, 1.2], [1.4, 0.6, 1.2]),
    ]
    moves = [{"move": {"position": place}} for place in ([4.1, 0, 1.2], [4.1, 3.2, 1.2])]
    flown = mission({"takeoff": {"height": 1.2}}, *moves, scene=scene)
    cockpit = Cockpit(flown, 250).launch().until_phase(Phase.HOLDING)
    cockpit.autopilot.abort()
    assert "no clear way" not in assert_stands_at(cockpit, 0)
    assert cockpit.column("true_x")[-1] < 0.8


@pytest.mark.parametrize("slope", [0, 8])
def test_with_no_floor_in_reach_it_sets_down_on_a_flat_object(slope):
    roof = box("roof", [0, 0, 3], [40, 40, 1], rpy=[slope, 0, 0])
    cockpit = in_the_air(mission(HOVER, start={"position": [0, 0, 4.5]}, scene=[roof]))
    cockpit.autopilot.abort()
    assert "sets down on an object" in assert_stands_at(cockpit, 3.5)


def stranded():
    """Over a slope that is too steep to stand on, and whose edge is just out of reach."""
    slope = box("slope", [0, 0, 4], [34.6, 40, 1], rpy=[11, 0, 0])
    cockpit = in_the_air(mission(HOVER, start={"position": [0, 0, 5.6]}, scene=[slope]))
    cockpit.autopilot.abort()
    return cockpit.until(lambda: cockpit.autopilot.state is FlightState.STRANDED)


def test_a_stranded_vehicle_lands_once_it_is_jogged_to_where_it_can():
    cockpit = stranded()
    assert cockpit.autopilot.phase is Phase.HOLDING
    for _ in range(60):
        cockpit.autopilot.jog((1.0, 0.0, 0.0), (0.0, 0.0, 0.0))
        cockpit.wait(0.1)
    assert "no clear way down" in assert_stands_at(cockpit, 0)


def test_a_stranded_vehicle_comes_down_before_its_battery_is_empty():
    cockpit = stranded()
    cockpit.autopilot.vehicle.plant.battery = 0.085
    assert "nearly empty" in " ".join(cockpit.finish().warnings)
    assert cockpit.column("battery")[-1] > 0.02 and cockpit.column("vz").min() > -0.7


@pytest.mark.parametrize("t", [20, 23, 25.5])
def test_a_board_is_known_to_be_where_it_has_been_pushed(t):
    cockpit = Cockpit(parse_mission(example_text("push-board")), 250).launch().until_time(t)
    cockpit.autopilot.abort()
    assert_stands_at(cockpit, 0)


@pytest.mark.parametrize("at", [(0, 0.3, 0), (0.3, 0, 0)])
def test_a_knock_that_turns_it_over_is_recovered_from(at):
    cockpit = in_the_air(mission(HOVER, start={"position": [0, 0, 90]}))
    cockpit.autopilot.vehicle.disturb(Impulse(impulse=(0, 0, 8), at=at))
    cockpit.until_time(6)
    assert np.hypot(cockpit.column("wx"), cockpit.column("wy")).max() > 10
    assert cockpit.autopilot.phase is Phase.LANDING and abs(cockpit.column("wx")[-1]) < 1.5


def test_gains_that_oscillate_out_of_control_are_cut():
    wild = AIRFRAME.gains.model_copy(update={"attitude_nm_rad": (30, 60, 30)})
    flown = mission(HOVER, start={"position": [0, 0, 90]})
    summary = simulate(flown, AIRFRAME.model_copy(update={"gains": wild})).summary
    assert summary.outcome == "crashed" and "tumbled" in summary.warnings[-1]
    assert summary.duration_s < 5


@pytest.mark.parametrize("seed", range(10))
def test_some_of_the_interrupted_campaign(seed):
    result = interrupted_flight(seed)
    assert result.ending == "landed", result


@pytest.mark.parametrize("seed", range(10, 13))
def test_some_of_the_campaign_without_vio(seed):
    result = blinded_flight(seed)
    assert result.ending == "landed", result
