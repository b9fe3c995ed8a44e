"""The agent on a real SITL of the authors' firmware, if MORPHQUAD_PX4_MORPHEUS names a build.

The failsafe limits are the shipped ones, and the judge is the simulator's truth.
"""

import time

import numpy as np
import pytest

from morphquad_missions.examples import example_text
from support.flying import rotation
from support.processes import HOVERING, morphquad, wait_for
from support.real_px4 import build_named_by, isolated
from support.under_px4 import shipped, under_px4

FED_BY_AGENT = shipped("reference", "reference-gains")
BESIDE_MAVROS = shipped("reference-mavros", "reference-gains")
CROSSING = """\
format: 1
steps:
  - takeoff: {height: 1.5}
  - move: {position: [4, 0, 1.5]}
  - land: {}
"""
OVER_A_CRATE = """\
format: 1
scene: [{id: crate, type: box, center: [1.5, 0, 0.3], size: [1, 1, 0.6]}]
steps:
  - takeoff: {height: 1.2}
  - move: {position: [1.5, 0, 1.2]}
"""
FLY, LAND = [1500] * 4 + [1900] + [1500] * 3, [1500] * 4 + [1000] + [1500] * 3


@pytest.fixture
def authors():
    return build_named_by("MORPHQUAD_PX4_MORPHEUS")


def assert_followed(rig, flight_id):
    """Compares each setpoint that the agent sent in the air with where the vehicle truly was."""
    summary = rig.operator.finish(flight_id)[0]["summary"]
    assert summary["outcome"] == "completed", summary["warnings"]
    assert "crashed" not in rig.sitl.log()
    truth, places, turns = rig.truth(), np.array(rig.router.places), np.array(rig.router.turns)
    aloft = places[:, 3] > 0.3
    flown = truth[np.searchsorted(truth[:, 0], places[aloft, 0])]
    metres = np.sqrt(np.mean((flown[:, 1:4] - places[aloft, 1:]) ** 2, axis=0))
    turned = (rotation(turns[aloft, 1:]).inv() * rotation(flown[:, 4:8])).magnitude()
    degrees = np.degrees(np.sqrt(np.mean(turned**2)))
    print(f"RESULT {np.round(100 * metres, 1)} cm and {degrees:.1f}° RMSE over {aloft.sum()}")
    assert aloft.sum() > 1000 and metres.max() < 0.06 and degrees < 5.5


@isolated
def test_the_pipe_is_inspected(authors, station, tmp_path):
    with under_px4(station, authors, "reference", FED_BY_AGENT, ["pipe-inspection"]) as rig:
        assert_followed(rig, rig.operator.start(example_text("pipe-inspection")))


@isolated
def test_one_of_their_own_trajectories_is_flown_beside_mavros(authors, station, tmp_path):
    theirs = next(
        (path for folder in authors.parents for path in folder.glob("scripts/config/traj*.yaml")),
        None,
    )
    assert theirs, "the build must lie inside its source tree, which has trajectory_config.yaml"
    mission = tmp_path / "zigzag.yaml"
    assert morphquad("convert", theirs, mission, "--name", "constant_x_zigzag_z").returncode == 0
    with under_px4(station, authors, "reference", BESIDE_MAVROS, [mission], mavros=True) as rig:
        flight_id = rig.operator.start(mission.read_text())
        rig.operator.wait_until(lambda telemetry: telemetry["phase"] == "holding")
        station.command("land", rig.operator.name)
        assert_followed(rig, flight_id)
        rig.operator.wait_until_ready()
        assert all(
            each["grade"] == "ok" for each in rig.operator.checklist() if each["name"] != "VIO"
        )
        assert rig.router.from_agent["TIMESYNC"] == 0


@isolated
def test_default_parameters_forbid_arming_until_the_doctor_sets_them(authors, station, tmp_path):
    with under_px4(station, authors, "reference", {}) as rig:
        rig.operator.load(HOVERING)
        wait_for(lambda: "LNDMC" in rig.operator.blocking(), "the refusal")
        refusal = rig.operator.arm()
        assert "LNDMC_Z_VEL_MAX is 0.25; set it to 0" in refusal
        assert "COM_OBL_RC_ACT is 0; set it to 7" in refusal
        assert "Armed" not in rig.console.read_text()

        rig.operator.agent.stop()
        doctor = "doctor", "--vehicle", station.folder / "vehicle.yaml", "--yes", "--seconds", 1
        assert "Parameters     All are right" in morphquad(*doctor, "--fix").stdout
        [backup] = station.folder.glob("*.params")
        assert morphquad(*doctor, "--load", backup).returncode == 0
        assert "LNDMC_Z_VEL_MAX is 0.25" in morphquad(*doctor).stdout


@pytest.mark.parametrize("moving", [False, True], ids=["hovering", "moving"])
@pytest.mark.parametrize("mavros", [False, True], ids=["fed", "mavros"])
@isolated
def test_killing_the_agent_carries_it_less_than_2_m(authors, station, tmp_path, mavros, moving):
    parameters = BESIDE_MAVROS if mavros else FED_BY_AGENT
    with under_px4(station, authors, "reference", parameters, mavros=mavros) as rig:
        rig.operator.start(CROSSING if moving else HOVERING)
        rig.operator.wait_until(lambda telemetry: (telemetry["t"] or 0) > 6)
        wait_for(lambda: not moving or rig.now()[1] > 2, "the top speed")
        rig.operator.agent.kill()
        killed = rig.now()
        time.sleep(25 if mavros else 5)
        after = rig.truth()
        after = after[after[:, 0] > killed[0]]
    carried = np.hypot(*(after[:, 1:3] - killed[1:3]).T).max()
    print(f"RESULT carried {carried:.2f} m; height {killed[3]:.2f} to {after[-1, 3]:.2f} m")
    assert killed[3] > 0.6 and carried < 2
    if mavros:
        assert after[:, 3] == pytest.approx(killed[3], abs=0.2)
    else:
        assert after[after[:, 0] > killed[0] + 1, 8].max() < 0.1


@isolated
def test_beside_mavros_the_switch_lands_it_and_so_does_a_dead_vio(authors, station, tmp_path):
    switch = "land_switch: {channel: 5}\n"
    with under_px4(station, authors, "reference", BESIDE_MAVROS, mavros=True, more=switch) as rig:
        for cause in ("switch was set to land", "VIO was lost"):
            rig.router.channels = FLY
            flight_id = rig.operator.start(HOVERING)
            rig.operator.wait_until(lambda telemetry: (telemetry["t"] or 0) > 5)
            began = rig.now()
            if "switch" in cause:
                rig.router.channels = LAND
            else:
                rig.router.camera_works = False
            rig.operator.wait_until(lambda telemetry: telemetry["phase"] == "landing")
            noticed_s = time.time() - began[0]
            warnings = rig.operator.finish(flight_id)[0]["summary"]["warnings"]
            away = np.hypot(*(rig.now() - began)[1:3])
            print(f"RESULT {cause} after {noticed_s:.2f} s, {away:.2f} m away: {warnings}")
            assert cause in warnings[0] and noticed_s < 1.2 and away < 2
            assert rig.now()[3] < 0.2 and "crashed" not in rig.sitl.log()


@isolated
def test_a_restarted_agent_takes_over_and_lands_clear_of_the_scene(authors, station, tmp_path):
    (mission := tmp_path / "crate.yaml").write_text(OVER_A_CRATE)
    floor = "height_from_floor: true\n"
    with under_px4(
        station, authors, "reference", BESIDE_MAVROS, [mission], mavros=True, more=floor
    ) as rig:
        operator = rig.operator
        operator.start(OVER_A_CRATE)
        operator.wait_until(lambda telemetry: telemetry["phase"] == "holding")
        operator.agent.kill()
        left, restarted_at = rig.now(), time.time()
        time.sleep(2)
        operator.start_agent()
        flight_id = operator.wait_until(
            lambda telemetry: telemetry["phase"] == "holding" and not telemetry["mission_complete"]
        )["flight_id"]
        truth = rig.truth()
        moved = np.linalg.norm(truth[truth[:, 0] > restarted_at, 1:4] - left[1:4], axis=1).max()
        station.command("land", operator.name)
        warnings = operator.finish(flight_id)[0]["summary"]["warnings"]
        print(f"RESULT it moved {moved:.2f} m until it was taken over: {warnings}")
        assert "took over in the air" in warnings[0] and moved < 0.3
        assert rig.now()[3] < 0.2 and "crashed" not in rig.sitl.log()
