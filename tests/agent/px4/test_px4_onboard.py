import math
from types import SimpleNamespace

import numpy as np
import pytest

from morphquad_agent.protocol.commands import Phase, Refused
from morphquad_agent.runtime.loop import ControlLoop
from support.scripted_px4 import (
    ARM,
    ATTITUDE_TARGET,
    CURVE,
    FORCE,
    PARAMETERS,
    POSITION,
    POSITION_TARGET,
    SET_ACTUATOR,
    Bench,
)

GOOD = PARAMETERS["onboard"]


def outputs(message):
    return [message.param1, message.param2, message.param3, message.param4]


@pytest.fixture
def lifting():
    """With the rotors up to speed, just before the climb."""
    bench = Bench("onboard").load().fly(0.7)
    bench.px4.landed = False
    assert min(outputs(bench.px4.heard[SET_ACTUATOR][-1])) > -0.6
    return bench


def assert_cut(bench, words):
    assert not bench.px4.armed
    assert bench.px4.heard[ARM][-1].param2 == FORCE
    assert outputs(bench.px4.heard[SET_ACTUATOR][-1]) == [-1] * 4
    assert words in bench.said


def test_the_throttles_are_at_minus_one_before_arming_and_until_the_start():
    heard = Bench("onboard").load().arm().wait(0.2).px4.heard
    assert heard[SET_ACTUATOR][0].at < heard[ARM][0].at - 0.4
    assert {tuple(outputs(each)) for each in heard[SET_ACTUATOR]} == {(-1,) * 4}


def test_each_throttle_goes_through_the_curve_with_a_dead_man(lifting):
    heard = lifting.px4.heard
    heard.clear()
    lifting.wait(0.1)
    assert [each.at for each in heard[SET_ACTUATOR]] == [each.at for each in heard[ATTITUDE_TARGET]]
    assert len(heard[SET_ACTUATOR]) == 25
    assert not heard[POSITION_TARGET]
    dead_man, throttles = heard[ATTITUDE_TARGET][-1], heard[SET_ACTUATOR][-1]
    assert (dead_man.type_mask, dead_man.thrust, dead_man.body_roll_rate) == (128, 0.5, 0)
    assert throttles.param7 == 0 and math.isnan(throttles.param5)
    lifting.tick()
    newtons = np.array(lifting.value("thrust1", "thrust2", "thrust3", "thrust4"))
    assert outputs(throttles) == pytest.approx(2 * newtons / 40 - 1, abs=1e-6)


def test_a_racing_loop_sends_no_more_than_250_throttles_a_second(lifting):
    px4 = lifting.px4
    px4.now += 0.04
    px4.heard.clear()
    for _ in range(100):
        px4.step(px4.now + 0.001)
        lifting.autopilot.tick()
    assert 24 <= len(px4.heard[SET_ACTUATOR]) <= 26


def test_the_loop_does_not_make_up_for_a_stall(monkeypatch):
    bench, ticks = Bench("onboard"), []
    loop, px4 = ControlLoop(bench.autopilot, 250), bench.px4

    def sleep(seconds):
        px4.now += seconds + (0.08 if len(ticks) == 5 else 0)

    def step(late_s):
        ticks.append(px4.now)
        if len(ticks) == 30:
            loop.stop()

    clock = SimpleNamespace(monotonic=lambda: px4.now, sleep=sleep)
    monkeypatch.setattr("morphquad_agent.runtime.loop.time", clock)
    monkeypatch.setattr(loop, "step", step)
    loop.run()
    assert np.diff(ticks).min() > 0.0019
    assert ticks[-1] - ticks[5] > 23.4 * 0.004


@pytest.mark.parametrize(
    ("name", "wrong"),
    [
        ("COM_OBL_RC_ACT", 0),
        ("COM_OF_LOSS_T", 1.0),
        ("COM_PREARM_MODE", 2),
        ("COM_RCL_EXCEPT", 3),
        ("COM_LOW_BAT_ACT", 3),
        ("NAV_DLL_ACT", 2),
        ("GF_ACTION", 2),
        ("FD_FAIL_R", 60),
        ("FD_FAIL_P", 60),
    ],
)
def test_a_wrong_parameter_forbids_arming(name, wrong):
    bench = Bench("onboard", GOOD | {name: wrong}).load()
    with pytest.raises(Refused, match=f"{name} is {wrong:g}; set it to"):
        bench.autopilot.arm()


def test_rc_loss_may_disarm_instead():
    assert Bench("onboard", GOOD | {"COM_RCL_EXCEPT": 0, "NAV_RCL_ACT": 6}).load().arm().px4.armed


def test_a_parameter_changed_at_the_last_moment_is_caught():
    bench = Bench("onboard").load()
    bench.px4.parameters["COM_OBL_RC_ACT"] = 0
    bench.autopilot.arm()
    assert "COM_OBL_RC_ACT is 0" in bench.until(Phase.DISARMED).said
    assert not bench.px4.heard[ARM]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"thrust_curve": None}, "your own thrust curve"),
        ({"thrust_curve": CURVE | {"max_throttle": 0.4}}, "ends at 16.0 N"),
        ({"parameters": GOOD | {"L1AD_ACTIVE": 0}}, "authors' firmware"),
        ({"parameters": {}}, "COM_OBL_RC_ACT could not be read"),
    ],
)
def test_what_else_forbids_arming(arguments, words):
    with pytest.raises(Refused, match=words):
        Bench("onboard", **arguments).load().autopilot.arm()


def test_the_gimbals_wait_for_arming_and_arming_for_the_winding():
    bench = Bench("onboard")
    bench.servos.angles, bench.servos.confirmed = np.full(8, 3.0), False
    with pytest.raises(Refused, match="winding"):
        bench.wait(0.1).load().autopilot.arm()
    bench.servos.confirmed = True
    bench.autopilot.arm()
    assert bench.wait(0.1).servos.angles == pytest.approx([2.6] * 8, abs=0.05)


def test_leaving_offboard_cuts_the_motors(lifting):
    lifting.px4.mode = POSITION
    assert_cut(lifting.until(Phase.DISARMED, 0.15), "RC pilot or another station took over")
    assert lifting.autopilot.report.outcome == "crashed"


def test_a_stale_estimate_cuts_the_motors(lifting):
    lifting.px4.estimates = False
    assert_cut(lifting.until(Phase.DISARMED, 0.22), "estimate stopped")
    assert math.isnan(lifting.wait(0.1).value("x")[0])


def test_releasing_the_kill_switch_does_not_restart_the_motors(lifting):
    lifting.px4.status = 8
    assert_cut(lifting.until(Phase.DISARMED, 0.15), "kill switch")


def test_a_lost_kill_is_repeated_and_the_dead_man_is_let_go(lifting):
    px4 = lifting.px4
    px4.loses = lambda message: getattr(message, "command", None) == ARM
    px4.heard.clear()
    lifting.autopilot.kill()
    assert lifting.wait(0.5).px4.armed
    assert not px4.heard[ATTITUDE_TARGET]
    px4.loses = lambda message: False
    assert_cut(lifting.wait(0.15), "killed")


def test_a_servo_fault_lands_and_does_not_wait_to_unwind(lifting):
    lifting.servos.fault, lifting.servos.angles = "Servo 3 is silent.", np.full(8, 0.1)
    assert "Servo 3 is silent" in lifting.until(Phase.LANDING, 0.02).said
    assert lifting.px4.armed
    assert lifting.until(Phase.DISARMED).autopilot.report.outcome == "aborted"
    assert not lifting.px4.armed


def test_a_servo_fault_with_control_lost_cuts_the_motors(lifting):
    lifting.servos.fault, lifting.px4.attitude = "Servo 3 is silent.", (0, 1, 0, 0)
    assert_cut(lifting.until(Phase.DISARMED, 0.02), "control was lost")


def test_a_command_of_nan_never_holds_the_old_throttle(lifting):
    lifting.autopilot._loop.command.thrust = math.nan
    loop = lifting.autopilot._loop
    lifting.px4.now += 0.004
    lifting.vehicle.advance(loop.command, loop.guidance.reference, 1.0)
    assert outputs(lifting.px4.heard[SET_ACTUATOR][-1]) == [-1] * 4
    assert "no usable command" in lifting.vehicle.crash


def test_stopping_the_loop_cuts_the_motors(lifting):
    loop = ControlLoop(lifting.autopilot, 250)
    loop.stop()
    loop.run()
    assert_cut(lifting, "")
    assert not lifting.servos.running


def test_a_loop_that_dies_cuts_the_motors(lifting, monkeypatch):
    monkeypatch.setattr(lifting.autopilot, "tick", lambda: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        ControlLoop(lifting.autopilot, 250).run()
    assert_cut(lifting, "")
