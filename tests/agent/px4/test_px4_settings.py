"""Each setting that arming refuses, beside the harm that it does to the emulated PX4."""

import math
from contextlib import closing

import pytest
from pymavlink.dialects.v20 import common as mavlink

from morphquad_agent.protocol.commands import Phase, Refused
from morphquad_agent.signals import State
from morphquad_agent.vehicles.px4.streams import stream_rates
from morphquad_agent.vehicles.real.config import VehicleConfig
from support.emulated_px4 import BOARD, NAMES, OFFBOARD, EmulatedPx4
from support.emulated_world import free_udp_port
from support.scripted_px4 import DEAD_MAN, PARAMETERS, POSITION, Bench

VIO = "udp:127.0.0.1:14600"
SOUND_BOARD = BOARD | {f"PWM_MAIN_MIN{pin}": 1000 for pin in (1, 2, 3, 4)}
TAKEOFF = {"takeoff": {"height": 1}}


def refusal(mode, changes, *steps, **fields):
    """Empty if it arms."""
    bench = Bench(mode, PARAMETERS[mode] | changes, **fields).load(*steps)
    try:
        bench.arm()
    except Refused as refused:
        return str(refused)
    return ""


def emulated(firmware, parameters, **options):
    px4 = EmulatedPx4(free_udp_port(), firmware, parameters, **options)
    px4.mode = OFFBOARD
    px4.attitude_target = mavlink.MAVLink_set_attitude_target_message(
        0, 1, 1, 128, [1, 0, 0, 0], 0, 0, 0, 0.5
    )
    return px4


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"PWM_MAIN_FUNC2": 102}, "PWM_MAIN_FUNC2 is 102; set it to 302"),
        ({"PWM_MAIN_MIN3": 1100}, "PWM_MAIN_MIN3 is 1100; set it to 1000"),
        ({"PWM_MAIN_DIS4": 1500}, "PWM_MAIN_DIS4 is 1500; set it to 1000"),
        ({"PWM_MAIN_TIM0": -3}, "DSHOT_MIN is 0.055; set it to 0"),
        ({"PWM_MAIN_REV": 0b100010}, "PWM_MAIN_REV is 34; set it to 32"),
        ({}, ""),
        ({"PWM_MAIN_TIM0": -3, "DSHOT_MIN": 0.0}, ""),
        ({"PWM_MAIN_DIS7": 1500, "PWM_MAIN_FUNC7": 201, "PWM_MAIN_REV": 64}, ""),
    ],
)
def test_arming_is_refused_just_when_a_rotor_would_turn_unasked(changes, words):
    parameters = PARAMETERS["onboard"] | SOUND_BOARD | changes
    px4 = emulated("stock", parameters)
    with closing(px4.socket):
        px4.actuators, disarmed = [-1.0] * 4, px4.throttles
        px4.armed = True
        assert any([*disarmed, *px4.throttles]) == bool(words)
    said = refusal("onboard", parameters)
    assert words in said and bool(said) == bool(words)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"PWM_MAIN_TIM1": -1}, "PWM_MAIN_TIM1 is -1; set it to 400: OneShot never fires"),
        ({"PWM_MAIN_FAIL1": 1400}, "PWM_MAIN_FAIL1 is 1400; set it to -1"),
        ({"PWM_MAIN_FUNC9": 101}, "PWM_MAIN_FUNC9 is 101"),
        ({"PWM_AUX_FUNC8": 108}, "PWM_AUX_FUNC8 is 108; set it to 0"),
        ({"PWM_MAIN_FUNC4": 0}, "No pin has function 304"),
        ({"PWM_AUX_FUNC1": 301}, "PWM_AUX_MIN1 could not be read"),
        ({"UAVCAN_EC_FUNC1": 301, "UAVCAN_EC_MIN1": 400}, "UAVCAN_EC_MIN1 is 400; set it to 1"),
    ],
)
def test_the_other_faults_of_a_pin_are_named(changes, words):
    assert words in refusal("onboard", SOUND_BOARD | changes)


def test_a_pin_that_changes_after_the_checklist_is_read_again_on_arming():
    bench = Bench("onboard", PARAMETERS["onboard"] | SOUND_BOARD).load()
    bench.autopilot.arm()
    bench.px4.parameters |= {"PWM_MAIN_FUNC6": 302, "PWM_MAIN_DIS6": 1500}
    assert "PWM_MAIN_DIS6 is 1500" in bench.until(Phase.DISARMED).said and not bench.px4.armed


@pytest.mark.parametrize(
    ("changes", "climb_m_s", "disarmed_after_s"),
    [
        ({"LNDMC_Z_VEL_MAX": 0.25, "COM_DISARM_LAND": 2.0}, 0.8, 5),
        ({"LNDMC_Z_VEL_MAX": 0.25, "COM_DISARM_PRFLT": 10.0}, 0.3, 11),
        ({}, 0.3, math.inf),
    ],
)
def test_the_authors_firmware_is_not_armed_if_px4_would_disarm_it_in_a_hover(
    changes, climb_m_s, disarmed_after_s
):
    px4 = emulated("authors", PARAMETERS["reference"] | changes)
    state, now = State(position=(0, 0, 1), quaternion=(1, 0, 0, 0)), 0.0
    px4.armed = True
    with closing(px4.socket):
        while px4.armed and (now := now + 0.05) < 20:
            px4.setpoint_at, state.velocity[2] = now, climb_m_s * (now < 2)
            px4.update(now, state)
    assert (math.inf if px4.armed else now) == pytest.approx(disarmed_after_s, abs=0.2)
    said = refusal("reference", changes)
    assert all(f"{name} is {value:g}; set it to" in said for name, value in changes.items())
    assert bool(said) == bool(changes)


@pytest.mark.parametrize("mode", ["reference", "onboard"])
@pytest.mark.parametrize(
    ("name", "value", "cure"),
    [
        ("COM_RCL_EXCEPT", 3, 7),
        ("COM_RC_OVERRIDE", 3, 1),
        ("COM_LOW_BAT_ACT", 3, 0),
        ("COM_FLT_TIME_MAX", 60, -1),
        ("COM_ACT_FAIL_ACT", 4, 0),
        ("FD_FAIL_P", 60, 0),
    ],
)
def test_no_failsafe_of_px4_may_take_over(mode, name, value, cure):
    assert f"{name} is {value}; set it to {cure}" in refusal(mode, {name: value})


def test_a_dead_agent_must_cut_the_motors_just_when_vio_dies_with_it():
    assert "COM_OBL_RC_ACT is 0; set it to 7" in refusal("reference", {}, vio=VIO)
    assert "COM_OBL_RC_ACT is 7; set it to 5" in refusal("reference", DEAD_MAN)
    assert "NAV_RCL_ACT is 6; set it to 2" in refusal("reference", {"NAV_RCL_ACT": 6})
    assert refusal("reference", DEAD_MAN, vio=VIO) == refusal("reference", {}) == ""


def test_a_mission_that_a_dead_agent_would_carry_too_far_is_refused():
    # Its top speed is 15/8 × 8 m / 5 s = 3 m/s.
    dash = {"move": {"position": [8, 0, 1], "duration": 5}}
    cut = refusal("reference", DEAD_MAN, TAKEOFF, dash, vio=VIO)
    assert f"up to {3 * (0.4 + math.sqrt(2 / 9.81)):.1f} m to the side, in step 2" in cut
    assert "raise MPC_XY_P from 0.95" in refusal("reference", {"MPC_XY_P": 0.95}, TAKEOFF, dash)
    assert refusal("reference", {}, TAKEOFF, dash) == ""


def test_leaving_offboard_without_a_position_cuts_the_authors_firmware():
    bench = Bench("reference").load().fly(4)
    bench.px4.aided = False
    assert "VIO was lost" in bench.until(Phase.LANDING, 0.3).said
    bench.px4.mode = POSITION
    assert "would fly away" in bench.until(Phase.DISARMED, 0.3).said and not bench.px4.armed


@pytest.mark.parametrize(("fields", "seeing"), [({}, True), ({"vio": VIO}, False)])
def test_the_time_is_given_only_with_poses(fields, seeing):
    bench = Bench("reference", **fields)
    bench.seeing = seeing
    bench.wait(1).px4.mav.timesync_send(0, 1234)
    assert not bench.wait(0.1).px4.heard["TIMESYNC"]


def test_a_second_source_of_time_is_not_joined_and_forbids_arming():
    bench = Bench("reference", vio=VIO).load()
    mavlink.MAVLink(bench.px4, 1, 240).timesync_send(10**18, 1)
    bench.px4.mav.timesync_send(0, 1234)
    with pytest.raises(Refused, match="remove `vio` from the vehicle file"):
        bench.wait(0.1).autopilot.arm()
    assert not bench.px4.heard["TIMESYNC"]


@pytest.mark.parametrize(
    ("mode", "router_baud", "slowed"),
    [("onboard", None, True), ("onboard", 921_600, False), ("reference", 460_800, False)],
)
def test_the_streams_fit_the_serial_port_behind_a_router(mode, router_baud, slowed):
    config = VehicleConfig(format=1, mode=mode, servos={}, router_baud=router_baud)
    px4, sent = emulated("stock", {}, baud=router_baud or 921_600), []
    px4._rates |= {NAMES[number]: hertz for number, hertz in stream_rates(config, None).items()}
    px4._send = sent.append
    with closing(px4.socket):
        for step in range(2000):
            px4.now = step / 2000
            px4.stream()
    estimates = max(map(sent.count, ("ODOMETRY", "LOCAL_POSITION_NED")))
    assert (estimates < 0.98 * config.loop_rate_hz) == slowed


def test_the_cameras_velocity_reaches_px4_in_the_bodys_frame():
    bench = Bench("position", vio=VIO).wait(0.1)
    bench.seeing = False
    # Facing north, and moving east and up: to its right, and against its down.
    pose = b'{"position":[0,0,1],"quaternion":[0.7071,0,0,0.7071],"age_s":0,"velocity":[2,0,1]}'
    bench.camera.waiting.append(pose)
    sent = bench.wait(0.1).px4.heard["ODOMETRY"][-1]
    assert (sent.vx, sent.vy, sent.vz) == pytest.approx((0, 2, -1), abs=1e-5)
