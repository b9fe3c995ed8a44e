"""Reference and position-only modes."""

import math

import numpy as np
import pytest

from morphquad_agent.protocol.commands import Phase, Refused
from morphquad_missions.examples import example_text
from morphquad_missions.reader import parse_mission
from support.flying import AIRFRAME, rotation
from support.scripted_px4 import (
    ARM,
    ATTITUDE_TARGET,
    FORCE,
    PARAMETERS,
    POSITION,
    POSITION_TARGET,
    Bench,
)

TAKEOFF, LAND = {"takeoff": {"height": 1}}, {"land": {}}


def l1(bench):
    return [bench.px4.parameters[f"L1AD_{name}"] for name in ("ACTIVE", "FORCE_EN", "MOMENT_EN")]


def test_stock_px4_is_never_sent_a_full_pose():
    bench = Bench("reference", {}).load()
    with pytest.raises(Refused, match="not the MorphQuad authors' firmware"):
        bench.autopilot.arm()
    bench.autopilot.arm_unchecked()
    assert bench.until(Phase.DISARMED).setpoints == 0


def test_the_firmware_is_verified_again_after_a_reboot():
    bench = Bench("reference").load().arm()
    bench.px4.parameters = {}
    bench.px4.reboot()
    bench.px4.heard.clear()
    with pytest.raises(Refused, match="not the MorphQuad authors' firmware"):
        bench.wait(3).autopilot.arm()
    assert bench.setpoints == 0


def test_the_firmware_is_kept_on_the_floor_while_armed():
    bench = Bench("reference")
    bench.px4.position = [2.0, 1.0, -0.15]
    target = bench.load().arm().px4.heard[POSITION_TARGET][-1]
    assert (target.x, target.y, target.z, target.yaw) == pytest.approx((2, 1, -0.15, math.pi / 2))
    assert 0.5 * 9.81 < target.afz < 9.81
    assert l1(bench) == [0, 0, 0]


def test_a_full_pose_is_streamed_at_100_hz():
    roll = {"rotate": {"axis": [1, 0, 0], "angle": 90}}
    bench = Bench("reference").load(TAKEOFF, {"move": {"position": [2, 1, 1]}}, roll, LAND).fly(1)
    heard = bench.px4.heard
    assert bench.until(Phase.DISARMED).autopilot.report.outcome == "completed"
    places, turns = heard[POSITION_TARGET], heard[ATTITUDE_TARGET]
    assert np.diff([each.at for each in places]) == pytest.approx(0.01)
    assert {(p.type_mask, t.type_mask) for p, t in zip(places, turns, strict=True)} == {(0, 64)}
    assert (places[-1].x, places[-1].y) == pytest.approx((1, 2))
    # Facing east with the right side down.
    assert max(abs(sum(each.q)) for each in turns) == pytest.approx(2, abs=1e-5)
    assert max(each.body_roll_rate for each in turns) > 0.5
    assert l1(bench) == [0, 0, 0] and not bench.px4.armed
    assert np.isnan(bench.value("alpha1", "alpha_cmd1", "thrust1", "ext_fx", "vio_age")).all()


def test_a_press_is_an_acceleration_with_the_force_channel_off():
    bench = Bench("reference")
    wall = {"id": "wall", "type": "wall", "center": [1.5, 0, 1.5], "normal": [-1, 0, 0]}
    perch = {"perch": {"wall": "wall", "force": 12}}
    bench.load(TAKEOFF, perch, LAND, scene=[wall | {"size": [3, 3]}]).fly(2.5)
    assert l1(bench) == [1, 1, 1]
    reference = bench.autopilot._loop.guidance.reference
    for _ in range(3000):
        bench.tick()
        if reference.push[0] > 11.999:
            break
    assert bench.px4.heard[POSITION_TARGET][-1].afy == pytest.approx(12 / AIRFRAME.mass_kg, 1e-3)
    assert l1(bench) == [1, 0, 1]


def test_a_switch_that_is_never_confirmed_lands_the_vehicle():
    bench = Bench("reference").load().fly(0.1)
    bench.px4.loses = lambda message: message.get_type() == "PARAM_SET"
    assert "L1 channels" in bench.until(Phase.LANDING, 4).said


def test_stopping_the_agent_leaves_the_firmware_a_still_target():
    bench = Bench("reference").load().fly(1.8)
    assert bench.px4.heard[POSITION_TARGET][-1].vz < -0.3
    bench.vehicle.close()
    last = bench.px4.heard[POSITION_TARGET][-1]
    assert (last.vz, last.afz, bench.px4.armed) == (0, 0, True)


@pytest.mark.parametrize("mode", ["reference", "position"])
def test_the_pilot_takes_over_and_is_then_watched(mode):
    bench = Bench(mode).load().fly(3)
    bench.px4.mode = POSITION
    report = bench.until(Phase.DISARMED, 0.15).autopilot.report
    [alert] = [each for each in bench.autopilot.notices if each.code == "taken_over"]
    assert (report.outcome, alert.level) == ("aborted", "critical")
    assert "RC pilot" in alert.message and "Position" in alert.message
    bench.px4.heard.clear()
    bench.until(Phase.WATCHING, 0.1).wait(2).vehicle.close()
    assert bench.setpoints == 0 and not bench.px4.heard[ARM]


def test_a_lost_downlink_lands_and_records_no_stale_pose():
    bench = Bench("reference").load().fly(4)
    bench.px4.silent = True
    assert math.isnan(bench.until(Phase.LANDING, 0.3).wait(0.1).value("z")[0])
    bench.until(Phase.DISARMED)
    assert bench.px4.position[2] == pytest.approx(-0.15) and not bench.px4.armed
    assert "may be live" in bench.said


@pytest.mark.parametrize(
    ("example", "reason"),
    [
        ("pipe-inspection", "step 2 needs a tilt of 1..°"),
        ("push-board", "contact"),
        ("hand-tracking", "point at a target"),
    ],
)
def test_position_mode_refuses_what_needs_gimbals(example, reason):
    autopilot = Bench("position").autopilot
    with pytest.raises(Refused, match=reason):
        autopilot.load(autopilot.prepare(parse_mission(example_text(example))))


def test_position_mode_refuses_the_authors_firmware():
    with pytest.raises(Refused, match="Use mode reference"):
        Bench("position", PARAMETERS["reference"]).load().autopilot.arm()


def test_a_multirotor_may_tilt_but_not_be_told_to():
    bench = Bench("position").load(failsafes={"attitude_error_deg": 5}).fly(3)
    level = rotation(bench.px4.attitude)
    bench.px4.attitude = (level * rotation((0.966, 0.259, 0, 0))).as_quat(scalar_first=True)
    assert bench.wait(1).autopilot.phase is Phase.FLYING
    assert math.isnan(bench.value("ref_qw")[0]) and bench.value("ref_z") == pytest.approx([1])
    assert not bench.px4.heard[ATTITUDE_TARGET]
    bench.autopilot.hold()
    with pytest.raises(Refused, match="rolled or pitched"):
        bench.wait(1.5).autopilot.jog((0.0, 0.0, 0.0), (1.0, 0.0, 0.0))
    bench.px4.attitude = (1, 0, 0, 0)
    assert "heading" in bench.until(Phase.LANDING, 2.1).said


def test_stopping_the_agent_never_drops_a_multirotor():
    bench = Bench("position").load(TAKEOFF, LAND).fly(1)
    bench.px4.landed = False
    bench.until(Phase.UNWINDING).vehicle.close()
    assert bench.px4.armed


def test_a_multirotor_is_disarmed_only_once_px4_agrees_that_it_has_landed():
    bench = Bench("position").load(TAKEOFF, LAND).fly(1)
    bench.px4.landed = False
    assert bench.until(Phase.UNWINDING).wait(2).px4.armed
    assert bench.px4.heard[POSITION_TARGET][-1].vz > 0.5
    bench.px4.landed = True
    assert bench.until(Phase.DISARMED, 1).autopilot.report.outcome == "completed"
    assert all(each.param2 != FORCE for each in bench.px4.heard[ARM])
