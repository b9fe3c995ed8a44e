import numpy as np
import pytest

from morphquad_agent.protocol.commands import Phase
from morphquad_agent.simulation import simulate
from morphquad_missions.disturbances import VioLoss
from morphquad_missions.examples import example_text
from morphquad_missions.reader import parse_mission
from morphquad_missions.reference import Mode
from support.cockpit import Cockpit
from support.flying import AIRFRAME, airborne, mission, planned

HOVER = {"hold": {"duration": 6}}
HOP = {"takeoff": {"duration": 2.5}}, {"move": {"position": [1, 0, 1], "duration": 5}}


def landed_safely(cockpit, *words):
    report = cockpit.finish()
    assert report.outcome == "aborted", report.warnings
    assert all(word in " ".join(report.warnings) for word in words)
    assert cockpit.column("true_z")[-1] == pytest.approx(0.15, abs=0.003)
    return report


def in_the_thick_of(name):
    """Upside down between the pipes, half way round the valve, or pressing."""
    example = parse_mission(example_text(name))
    times = np.arange(0, planned(example).duration, 0.1)
    references = planned(example).references(times)
    busy = times[references.each.intent.mode >= Mode.PRESS]
    if name == "pipe-inspection":
        busy = times[[references.each.position[:120, 2].argmax()]] + 1
    return Cockpit(example).launch().until_time(np.median(busy))


@pytest.mark.parametrize(
    "name", ["pipe-inspection", "valve-turning", "perch-and-nail", "push-board"]
)
@pytest.mark.parametrize("cause", ["abort", "vio"])
def test_giving_up_is_safe_in_the_tightest_place(name, cause):
    cockpit = in_the_thick_of(name)
    if cause == "abort":
        cockpit.autopilot.abort()
    else:
        cockpit.autopilot.vehicle.disturb(VioLoss())
    landed_safely(cockpit, "abort" if cause == "abort" else "VIO was lost")


def test_abort_upside_down_beside_the_pipe():
    cockpit = Cockpit(parse_mission(example_text("pipe-inspection"))).launch()
    cockpit.until(
        lambda: abs(cockpit.autopilot.vehicle.truth.quaternion[0]) < 0.15
    ).autopilot.abort()
    landed_safely(cockpit)


def test_a_tracking_error_must_last_and_a_mission_may_widen_its_limit():
    def outcome(impulse, **fields):
        knock = [{"impulse": {"impulse": [impulse, 0, 0], "start": 0.5}}]
        return simulate(airborne(HOVER, disturbances=knock, **fields)).summary.outcome

    wide = {"position_error_m": 2, "speed_error_m_s": 6}
    assert [outcome(12), outcome(22), outcome(22, failsafes=wide)] == [
        "completed",
        "aborted",
        "completed",
    ]


def test_a_short_gap_in_vio_is_flown_through():
    gap = [{"vio_loss": {"start": 1, "duration": 0.3}}]
    assert simulate(airborne(HOVER, disturbances=gap)).summary.outcome == "completed"


def test_losing_vio_while_landing_changes_to_feeling_for_the_floor():
    cockpit = Cockpit(mission(*HOP)).launch().until_time(4)
    cockpit.autopilot.land()
    cockpit.wait(1.5).autopilot.vehicle.disturb(VioLoss())
    landed_safely(cockpit, "VIO was lost")


def test_a_low_battery_ends_even_an_endless_hold():
    cockpit = Cockpit(mission(HOP[0])).launch().until_phase(Phase.HOLDING)
    cockpit.autopilot.vehicle.plant.battery = 0.105
    landed_safely(cockpit, "battery was low")


def test_being_blown_out_of_the_geofence_ends_the_flight():
    gust = [{"pull": {"force": [40, 0, 0], "start": 3, "duration": 0.5}}]
    fence = {"min": [-1, -1, 0], "max": [0.33, 1, 2]}
    landed_safely(
        Cockpit(mission(HOP[0], HOVER, geofence=fence, disturbances=gust)).launch(), "geofence"
    )


@pytest.mark.parametrize("simulated", [True, False])
def test_a_late_loop_lands_only_a_vehicle_that_does_not_wait_for_it(simulated):
    autopilot = Cockpit(mission(*HOP)).launch().until_time(3).autopilot
    autopilot.vehicle.simulated = simulated
    autopilot.report_lateness(AIRFRAME.failsafes.overrun_s * 0.9)
    assert autopilot.phase is Phase.FLYING
    autopilot.report_lateness(AIRFRAME.failsafes.overrun_s * 1.1)
    assert autopilot.phase is (Phase.FLYING if simulated else Phase.LANDING)


def without_link(action):
    cockpit = Cockpit(mission(*HOP, failsafes={"on_link_loss": action, "link_lost_s": 1}))
    cockpit.launch().until_time(3).autopilot.link_up = False
    return cockpit


def test_without_a_link_finish_completes_and_lands():
    report = without_link("finish").finish()
    assert report.outcome == "completed" and len(report.warnings) == 1


def test_without_a_link_land_lands():
    landed_safely(without_link("land"), "link was lost")


def test_without_a_link_hold_waits_for_the_operator():
    cockpit = without_link("hold").wait(8)
    assert cockpit.autopilot.phase is Phase.PAUSED
    cockpit.autopilot.link_up = True
    cockpit.autopilot.resume()
    assert cockpit.until_phase(Phase.HOLDING).autopilot.mission_complete
