import numpy as np
import pytest
from numpy.testing import assert_allclose

from morphquad_agent.flight.settings import GAIN_RANGE
from morphquad_agent.protocol.commands import Phase, Refused
from morphquad_missions.disturbances import Pull
from support.cockpit import Cockpit
from support.flying import AIRFRAME, airborne, mission

STILL = (0.0, 0.0, 0.0)
LINE = mission({"takeoff": {"duration": 3}}, {"move": {"position": [3, 0, 1], "duration": 6}})


def hovering(**fields):
    return (
        Cockpit(mission({"takeoff": {"duration": 2.5}}, **fields))
        .launch()
        .until_phase(Phase.HOLDING)
    )


def jog_for(cockpit, seconds, linear=STILL, angular=STILL):
    for _ in range(round(seconds * 20)):
        cockpit.autopilot.jog(linear, angular)
        cockpit.wait(0.05)


def test_a_paused_mission_resumes_smoothly_on_its_path_and_completes():
    cockpit = Cockpit(LINE).launch().until_time(5.5)
    autopilot = cockpit.autopilot
    autopilot.pause()
    paused_at = cockpit.wait(1.5).autopilot.mission_time
    assert cockpit.wait(1).autopilot.mission_time == paused_at and autopilot.phase is Phase.PAUSED
    autopilot.resume()
    cockpit.until_phase(Phase.HOLDING)
    x, speed = cockpit.column("ref_x"), cockpit.column("ref_vx")
    assert autopilot.mission_complete and x[-1] == pytest.approx(3)
    assert np.abs(np.diff(speed)).max() * 400 < 1.5 and not cockpit.column("ref_y").any()
    assert cockpit.column("t")[-1] == pytest.approx(9 + 2.5, abs=0.02)


def test_abort_after_the_missions_end_is_still_an_abort():
    cockpit = hovering()
    cockpit.autopilot.abort()
    assert cockpit.finish().outcome == "aborted"


def test_jog_moves_all_six_axes_at_the_operators_speeds():
    cockpit = hovering(start={"rpy": [0, 0, 90]})
    expected = {0: ("ref_vy", 0.3), 1: ("ref_vx", -0.3), 2: ("ref_vz", 0.2)}
    expected |= {3 + k: (f"ref_w{axis}", np.radians(20)) for k, axis in enumerate("xyz")}
    for axis, (column, speed) in expected.items():
        shares = np.eye(6)[axis].tolist()
        jog_for(cockpit, 0.6, tuple(shares[:3]), tuple(shares[3:]))
        assert cockpit.column(column)[-1] == pytest.approx(speed)
    cockpit.autopilot.land()
    assert cockpit.finish().outcome == "completed"


def test_jog_that_is_not_refreshed_stops_within_three_tenths_of_a_second():
    cockpit = hovering()
    jog_for(cockpit, 1, (1.0, 1.0, 0.0), (0.0, 1.0, 1.0))
    cockpit.wait(0.25)
    assert_allclose([cockpit.column(f"ref_{k}{a}")[-1] for k in "vw" for a in "xyz"], 0, atol=1e-9)


@pytest.mark.parametrize(
    ("way", "name"), [((1.0, 0.0, 0.0), "geofence"), ((0.0, 0.0, -1.0), "floor")]
)
def test_jog_stops_short_of_the_geofence_and_the_floor_and_can_leave_again(way, name):
    cockpit = hovering(geofence={"min": [-1, -1, 0], "max": [0.8, 1, 2]})
    with pytest.raises(Refused, match=name):
        jog_for(cockpit, 10, way)
    cockpit.wait(1)
    assert cockpit.column("true_x").max() < 0.8 - 0.29 and cockpit.column("true_z")[-1] > 0.2
    jog_for(cockpit, 0.5, tuple(-share for share in way))
    assert cockpit.autopilot.phase is Phase.HOLDING


@pytest.mark.parametrize("share", [1.5, float("nan")])
def test_a_jog_out_of_range_is_refused(share):
    with pytest.raises(Refused, match="from −1 to 1"):
        hovering().autopilot.jog((share, 0.0, 0.0), STILL)


def test_the_checklist_names_what_blocks_arming():
    autopilot = Cockpit(LINE).autopilot
    assert {item.grade for item in autopilot.checklist()} == {"ok"}
    autopilot.vehicle.plant.battery, autopilot.vehicle.state.battery = 0.12, 0.12
    autopilot.vehicle.state.vio_age = 2
    assert [i.name for i in autopilot.checklist() if i.grade == "blocked"] == ["VIO", "Battery"]
    with pytest.raises(Refused, match=r"No recent VIO pose.*12% left"):
        autopilot.arm()
    autopilot.reset()
    autopilot.arm()


def test_settings_are_range_checked_all_or_nothing_and_recorded():
    cockpit = hovering()
    autopilot = cockpit.autopilot
    for wrong in ({"gains.position_n_m": 500}, {"gains.nope": 1}, {"failsafes.on_link_loss": 3}):
        with pytest.raises(Refused, match=next(iter(wrong))):
            autopilot.tune({"gains.velocity_n_s_m": 30, **wrong})
    assert autopilot.settings.changes == {}
    autopilot.tune({"gains.rate_nm_s_rad.yaw": 2.0, "failsafes.position_error_m": 0.05})
    assert list(autopilot.settings.gains.rate_nm_s_rad) == [*AIRFRAME.gains.rate_nm_s_rad[:2], 2.0]
    autopilot.vehicle.disturb(Pull(force=(25, 0, 0)))
    recorded, gave_up = cockpit.finish().warnings
    assert "gains.rate_nm_s_rad.yaw = 2.0" in recorded and "position error" in gave_up


@pytest.mark.parametrize("seed", range(6))
def test_corners_of_the_gains_range_hold_a_hover(seed):
    cockpit, random = (
        Cockpit(airborne({"hold": {"duration": 3}}, rpy=(60, 30, 0))),
        np.random.default_rng(seed),
    )
    gains = [s for s in cockpit.autopilot.settings.listing() if s.name.startswith("gains.")]
    cockpit.autopilot.tune({s.name: round(s.default * random.choice(GAIN_RANGE), 6) for s in gains})
    cockpit.launch().until_phase(Phase.HOLDING)
    assert cockpit.autopilot.mission_complete and np.abs(cockpit.column("wx")[-400:]).max() < 0.1


def test_a_live_pull_begins_now_and_calm_ends_it():
    cockpit = hovering()
    cockpit.autopilot.vehicle.disturb(Pull(force=(0, 10, 0)))
    assert cockpit.wait(1.5).column("ext_fy")[-1] == pytest.approx(10, abs=1)
    cockpit.autopilot.vehicle.calm()
    assert cockpit.wait(1.5).column("ext_fy")[-1] == pytest.approx(0, abs=1)


def test_a_paused_vehicle_is_jogged_round_a_corner_and_resumes_by_the_same_way():
    pillar = {"id": "pillar", "type": "box", "center": [1.9, 1, 1.5], "size": [0.4, 0.4, 3]}
    cockpit = Cockpit(mission(*LINE.model_dump()["steps"], scene=[pillar])).launch().until_time(4.5)
    autopilot = cockpit.autopilot
    autopilot.pause()
    paused_at, played = cockpit.wait(1.5).column("ref_x")[-1], autopilot.mission_time
    jog_for(cockpit, 6, (0.0, 1.0, 0.0), (0.0, 0.0, 0.0))
    jog_for(cockpit, 5, (1.0, 0.0, 0.0), (0.0, 1.0, 0.0))
    assert autopilot.phase is Phase.PAUSED and cockpit.column("step")[-1] == -1
    autopilot.resume()
    cockpit.until(lambda: cockpit.column_now("step") == 1)
    assert cockpit.column("ref_x")[-1] == pytest.approx(paused_at)
    assert autopilot.mission_time == pytest.approx(played)
    assert cockpit.until_phase(Phase.HOLDING).autopilot.mission_complete
    for name in ("ref_x", "ref_y", "ref_qy"):
        assert np.abs(np.diff(cockpit.column(name))).max() * 400 < 1.1


@pytest.mark.parametrize("command", ["hold", "land", "abort"])
def test_time_after_a_step_was_left_counts_toward_no_step(command):
    cockpit = Cockpit(LINE).launch().until_time(5)
    getattr(cockpit.autopilot, command)()
    steps, t = cockpit.wait(4).column("step"), cockpit.column("t")
    assert set(steps[t > 5.005]) == {-1} and set(steps[(t > 3.1) & (t < 5)]) == {1}
