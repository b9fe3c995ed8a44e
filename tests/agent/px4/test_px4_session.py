"""What the three modes share."""

import math
import random

import numpy as np
import pytest

from morphquad_agent.protocol.commands import Phase, Refused
from morphquad_agent.recorder import FlightHeader, VehicleInfo
from morphquad_agent.runtime.handover import FlightEnded, Tick
from morphquad_agent.runtime.loop import ControlLoop
from morphquad_agent.runtime.requests import new_header
from morphquad_agent.vehicles.px4.estimate import Estimate
from support.scripted_px4 import (
    ARM,
    ATTITUDE_TARGET,
    FACING_EAST,
    POSITION,
    POSITION_TARGET,
    SET_MODE,
    Bench,
    mavlink,
)

VIO = "udp:14600"
SERIAL_BUDGET = 921600 / 20


def test_an_accepted_mode_change_is_not_believed():
    bench = Bench("position").load()
    bench.px4.refuses_offboard = True
    bench.autopilot.arm()
    assert "did not confirm OFFBOARD" in bench.until(Phase.DISARMED).said
    heard = bench.px4.heard
    assert heard[POSITION_TARGET][0].at < heard[SET_MODE][0].at - 0.4
    assert len(heard[SET_MODE]) > 1 and not heard[ARM]


def test_a_refusal_to_arm_gives_px4s_reason():
    bench = Bench("position").load()
    bench.px4.refuses_arming = True
    bench.autopilot.arm()
    assert "It said: Arming denied: high accelerometer bias" in bench.until(Phase.DISARMED).said


@pytest.mark.parametrize("mode", ["reference", "onboard", "position"])
def test_arming_and_disarming_survive_lost_packets(mode):
    bench, chance = Bench(mode), random.Random(1)
    bench.px4.loses = lambda message: chance.random() < 0.25
    assert bench.load().wait(2).arm().px4.armed
    bench.autopilot.disarm()
    assert not bench.until(Phase.DISARMED).px4.armed
    sender = bench.px4.heard["HEARTBEAT"][0]
    assert (sender.get_srcSystem(), sender.get_srcComponent()) == (1, 191)


def test_px4_disarming_by_itself_on_the_floor_is_noticed():
    bench = Bench("position").load().arm()
    bench.px4.armed = False
    assert "PX4 disarmed" in bench.until(Phase.DISARMED, 0.2).said
    assert bench.wait(1).arm().px4.armed


@pytest.mark.parametrize("silent_s", [0, 4])
def test_a_reboot_on_the_ground_is_recovered_from(silent_s):
    bench = Bench("reference").load()
    bench.px4.silent = True
    bench.wait(silent_s)
    if silent_s:
        assert np.isnan(bench.value("x", "qw")).all()
        with pytest.raises(Refused, match="No heartbeat"):
            bench.autopilot.arm()
    bench.px4.reboot()
    bench.px4.silent = False
    assert bench.wait(3).px4.rates[331] == 100
    assert bench.fly(4).value("z") == pytest.approx([1])


def test_one_very_late_packet_does_not_end_a_flight():
    bench = Bench("reference").load().fly(4)
    none = [0] * 21
    bench.px4.mav.odometry_send(1000, 1, 1, 9, 9, 9, FACING_EAST, *[0] * 6, none, none)
    for _ in range(50):
        bench.tick()
        assert bench.value("z") == pytest.approx([1])
    assert bench.px4.armed and bench.autopilot.phase is Phase.FLYING


def test_a_flight_cannot_start_without_an_estimate():
    bench = Bench("position").load().arm()
    bench.px4.estimates = False
    with pytest.raises(Refused, match="estimate stopped"):
        bench.wait(0.3).autopilot.start()


def test_status_text_and_battery():
    bench = Bench("position").load()
    long = b"Preflight Fail: the compass and the heading of VIO disagree by a lot"
    for _ in range(2):
        bench.px4.mav.statustext_send(2, long[:50], 7, 0)
        bench.px4.mav.statustext_send(2, long[50:], 7, 1)
        bench.px4.mav.statustext_send(4, b"Low battery\t")
    told = [(each.level, each.message) for each in bench.wait(0.1).autopilot.notices]
    assert told == [("critical", f"PX4: {long.decode()}"), ("warning", "PX4: Low battery")]
    assert bench.value("battery") == [0.9]
    bench.px4.battery = -1
    assert math.isnan(bench.wait(7).value("battery")[0])


def test_other_senders_and_noise_are_ignored():
    bench = Bench("position").load()
    mavlink.MAVLink(bench.px4, 2, 1).heartbeat_send(2, 12, 129, POSITION, 4)
    mavlink.MAVLink(bench.px4, 1, 154).heartbeat_send(26, 8, 129, 0, 4)
    bench.px4.write(b"nsh> ")
    assert bench.wait(0.05).autopilot.phase is Phase.DISARMED


@pytest.mark.parametrize("mode", ["reference", "onboard", "position"])
def test_someone_elses_flight_is_recorded_and_left_alone(mode):
    bench = Bench(mode)
    bench.px4.armed, bench.px4.mode, bench.px4.position = True, POSITION, [1.0, 2.0, -3.0]
    loop = ControlLoop(bench.autopilot, bench.vehicle.rate_hz)
    info = VehicleInfo(
        name="a", simulated=False, airframe={}, profile="", seed=0, rate_hz=1, software_version=""
    )
    loop.watched_header = lambda: new_header(info, "Watched", "")

    def run(ticks):
        for _ in range(ticks):
            bench.px4.step(bench.px4.now + 1 / bench.vehicle.rate_hz)
            loop.step()

    run(100)
    assert bench.autopilot.allowed() == ("kill",)
    assert bench.setpoints == 0
    assert np.isnan(bench.value("ref_x", "thrust1", "alpha_cmd1")).all()
    bench.px4.armed = False
    run(300)
    kinds = [type(event) for event in loop.events]
    flight = list(loop.events)[kinds.index(FlightHeader) : kinds.index(FlightEnded) + 1]
    rows = np.array([event.row for event in flight if isinstance(event, Tick)])
    assert rows[:, 0] == pytest.approx(np.arange(len(rows)) / bench.vehicle.rate_hz)
    assert rows[-1, 1:4] == pytest.approx([2, 1, 3])
    assert flight[-1].report.outcome is None


@pytest.mark.parametrize("budget", [None, 100], ids=["odometry", "light messages"])
def test_a_reset_moves_the_setpoint_with_it_and_then_fades(budget):
    bench = Bench("reference", budget=budget, vio=VIO).load().fly(4)
    px4, turned = bench.px4, (math.cos(math.radians(50)), 0, 0, math.sin(math.radians(50)))
    px4.position[0] += 0.3
    px4.attitude, px4.resets = turned, 1
    bench.wait(0.02)
    assert bench.value("x", "y", "z", "qz") == pytest.approx([0, 0, 1, 0], abs=2e-3)
    assert px4.heard[POSITION_TARGET][-1].x == pytest.approx(0.3, abs=2e-3)
    assert px4.heard[ATTITUDE_TARGET][-1].q == pytest.approx(turned, abs=2e-3)
    assert "jumped by 30 cm and 10°" in bench.said
    px4.heard.clear()
    north = [each.x for each in bench.wait(7).px4.heard[POSITION_TARGET]]
    assert np.abs(np.diff(north)).max() < 0.001
    assert north[-1] == pytest.approx(0, abs=1e-4)
    assert px4.attitude == pytest.approx(FACING_EAST, abs=1e-4)


@pytest.mark.parametrize(("mode", "north"), [("reference", 0.3), ("position", 0.0)])
def test_a_reset_is_kept_on_another_programs_vio_and_fades_on_gps(mode, north):
    bench = Bench(mode).load().fly(4)
    bench.px4.position[0], bench.px4.resets = 0.3, 1
    assert bench.wait(7).px4.heard[POSITION_TARGET][-1].x == pytest.approx(north, abs=2e-3)


def test_a_reset_does_not_change_the_throttles():
    steady, reset = (Bench("onboard").load().fly(0.65) for _ in range(2))
    reset.px4.position, reset.px4.resets = [0.2, 0.0, -0.45], 1
    thrusts = [bench.wait(0.02).value("thrust1", "thrust3") for bench in (steady, reset)]
    assert thrusts[1] == pytest.approx(thrusts[0], abs=0.1)


def test_a_large_reset_lands_the_vehicle_where_it_is():
    bench = Bench("position").load().fly(4)
    bench.px4.position[0], bench.px4.resets = 3.0, 255
    assert "jumped too far" in bench.until(Phase.LANDING, 0.05).said
    assert bench.until(Phase.DISARMED).px4.position[0] == pytest.approx(3, abs=0.01)


def test_a_serial_link_gets_the_light_messages_at_250_hz():
    bench = Bench("onboard", budget=SERIAL_BUDGET).load()
    assert [bench.px4.rates[number] for number in (331, 31, 32)] == [0, 250, 250]
    assert bench.arm().value("z", "qw") == pytest.approx([0.15, 1])
    assert Bench("reference", budget=SERIAL_BUDGET).load().px4.rates[331] == 100


@pytest.mark.parametrize(("child", "ours"), [(1, (0, 2, 0)), (12, (2, 0, 0))])
def test_the_velocitys_frame_is_checked(child, ours):
    estimate, none = Estimate((0, 0, 0), from_odometry=True), [0] * 21
    motion = (0, 0, 0, FACING_EAST, 2, 0, 0, 0, 0, 0)
    message = mavlink.MAVLink_odometry_message(5, 1, child, *motion, none, none)
    estimate.take(message, 1.0)
    estimate.take(message, 2.0)
    assert estimate.motion.velocity == pytest.approx(ours)
    assert estimate.heard_at == 1.0


def test_the_origin_and_the_floor():
    bench = Bench("position", origin_m=[1, 2, 0], height_from_floor=True)
    bench.px4.position = [0.0, 0.0, -4.0]
    assert bench.load(start={"position": [1, 2, 0.15]}).value("x", "y", "z") == pytest.approx(
        [1, 2, 0.15]
    )
    bench.px4.follows = False
    target = bench.fly(0.5).px4.heard[POSITION_TARGET][-1]
    assert (target.x, target.y, target.z) == pytest.approx((0, 0, -4))


def test_an_invalid_estimate_forbids_arming():
    bench = Bench("onboard")
    bench.px4.valid = False
    with pytest.raises(Refused, match="no valid estimate"):
        bench.load().autopilot.arm()


def test_vio_is_fed_as_px4_wants_it():
    bench = Bench("position", vio=VIO).wait(1)
    assert 30 <= len(bench.px4.heard["ODOMETRY"]) <= 50
    bench.seeing = False
    bench.wait(0.1).show([1, 2, 3], [0.7, 0, 0, 0.7], age_s=0.03)
    bench.px4.mav.timesync_send(0, 1234)
    bench.tick()
    [pose, answer] = bench.px4.heard["ODOMETRY"][-1], bench.px4.heard["TIMESYNC"][-1]
    assert (pose.frame_id, pose.child_frame_id, pose.estimator_type) == (1, 12, 3)
    assert (pose.x, pose.y, pose.z, *pose.q) == pytest.approx((2, 1, -3, 1, 0, 0, 0), abs=1e-6)
    assert answer.ts1 == 1234
    assert answer.tc1 / 1e9 - pose.time_usec / 1e6 == pytest.approx(0.03, abs=1e-5)


def test_the_attitude_is_withheld_upside_down():
    bench, withheld = Bench("position", vio=VIO), []
    bench.seeing = False
    for degrees in (118, 122, 180, 118, 110):
        half = math.radians(degrees / 2)
        bench.show([0, 0, 1], [math.cos(half), math.sin(half), 0, 0])
        pose = bench.wait(0.05).px4.heard["ODOMETRY"][-1]
        withheld.append(np.isnan(pose.q).all())
        assert pose.z == -1
    assert withheld == [False, True, True, True, False]


def test_a_dead_vio_is_noticed_although_the_estimate_keeps_coming():
    bench = Bench("reference", vio=VIO).load().fly(4)
    bench.seeing = False
    assert "VIO was lost" in bench.until(Phase.LANDING, 0.55).said
    assert not bench.until(Phase.DISARMED).px4.armed


@pytest.mark.parametrize(
    ("datagram", "words"),
    [
        (b"\xff\x00", "Invalid JSON"),
        (b'{"position": [0, 0, NaN], "quaternion": [1, 0, 0, 0], "age_s": 0}', "position.2"),
        (b'{"position": [0, 0, 0], "quaternion": [0, 0, 0, 0], "age_s": 0}', "length 1"),
        (b'{"position": [0, 0, 0], "quaternion": [1, 0, 0, 0], "age_s": 30}', "age_s"),
    ],
)
def test_a_bad_pose_is_named_and_not_passed_on(datagram, words):
    bench = Bench("position", vio=VIO)
    bench.seeing, bench.camera.waiting = False, [datagram]
    with pytest.raises(Refused, match=words):
        bench.load().autopilot.arm()
    assert not bench.px4.heard["ODOMETRY"]
