"""The doctor, against emulated hardware that is right, and wrong in each way."""

import json
import socket
import threading
from contextlib import closing

import numpy as np
import pytest

from morphquad_agent.airframe import load_airframe
from morphquad_agent.bringup import bench_link
from morphquad_agent.bringup.doctor import check_thrust_curve, judge_lateness
from morphquad_agent.bringup.px4_checks import check_px4
from morphquad_agent.bringup.servo_checks import check_servos
from morphquad_agent.vehicles.real.config import VehicleConfig
from morphquad_agent.vehicles.real.thrust_curve import ThrustCurve
from morphquad_agent.vehicles.servos import registers as reg
from morphquad_agent.vehicles.servos.config import ServoConfig
from morphquad_agent.vehicles.servos.wire import Wire


def problems(findings):
    found = [each for each in findings if each.grade != "ok"]
    assert all(each.mend for each in found)
    return "\n".join(" ".join(str(each).split()) for each in found)


def px4_config(px4, mode="reference", **more):
    return VehicleConfig(format=1, mode=mode, link=f"udp:127.0.0.1:{px4.port}", **more)


def test_sound_servos_pass_and_are_left_as_they_were(servos, tmp_path):
    before = [servo.read(0, 132) for servo in servos.servos.values()]
    assert problems(check_servos(servos.config(), tmp_path)) == ""
    assert [servo.read(0, 132) for servo in servos.servos.values()] == before


def test_each_fault_of_the_servos_is_named(servos, tmp_path):
    servos.servos[9] = servos.servos.pop(4)
    servos.servos[2][reg.BAUD] = 1
    servos.servos[3][reg.MODEL] = 1060
    servos.fail(5, 0b1)
    timer = tmp_path / servos.port.rpartition("/")[2] / "latency_timer"
    timer.parent.mkdir()
    timer.write_text("16\n")
    found = problems(check_servos(ServoConfig(port=servos.port), tmp_path))
    for words in (
        "No answer from 4 at any baud rate. Not in the vehicle file, but answering: 9.",
        "servo 2 at 57600",
        "Servo 3 is model 1060",
        "Servo 5: input voltage",
        f"16 ms. Mend: echo 1 | sudo tee {timer}",
        "Servo zeros Not set",
    ):
        assert words in found


def test_a_busy_or_missing_servo_port_is_named(servos, tmp_path):
    with closing(Wire(servos.port, 1_000_000)):
        assert "Stop the agent" in problems(check_servos(servos.config()))
    assert "No such file" in problems(check_servos(ServoConfig(port=str(tmp_path / "none"))))


def test_the_wrong_firmware_a_slow_estimate_and_slow_vio_are_named(px4):
    px4._on_COMMAND_LONG = lambda _: None
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        address = probe.getsockname()
    pose = json.dumps({"position": [0, 0, 0], "quaternion": [1, 0, 0, 0], "age_s": 0.03})
    done = threading.Event()

    def camera():
        with socket.socket(type=socket.SOCK_DGRAM) as sender:
            while not done.wait(0.1):
                sender.sendto(pose.encode(), address)

    threading.Thread(target=camera).start()
    try:
        found = problems(check_px4(px4_config(px4, vio=f"udp:127.0.0.1:{address[1]}"), 0.5))
    finally:
        done.set()
    assert "FAIL Firmware" in found and "warn Estimate rate" in found and "warn VIO" in found
    assert not px4.parameter_writes and not px4.mistakes


def test_a_silent_or_busy_link_is_named(px4, monkeypatch):
    monkeypatch.setattr(bench_link, "HEARTBEAT_WAIT_S", 0.2)
    config = px4_config(px4, system_id=2)
    assert "No heartbeat from PX4 system 2" in problems(check_px4(config, 0.2))
    with bench_link.bench_link(config):
        assert "Stop the agent" in problems(check_px4(config, 0.2))


@pytest.mark.parametrize(
    ("late", "grade"), [([0.003], "ok"), ([0.003] * 20, "warning"), ([0.06], "blocked")]
)
def test_jitter_is_judged_by_the_period_and_the_failsafe(late, grade):
    assert judge_lateness(np.r_[np.zeros(1000), late], 250, 0.05).grade == grade


@pytest.mark.parametrize(("top", "grade"), [(0.9, "ok"), (0.7, "blocked")])
def test_the_curve_must_reach_the_airframes_thrust(top, grade):
    curve = ThrustCurve(coefficients_n=(0, 30, 0), min_throttle=0.1, max_throttle=top)
    assert check_thrust_curve(curve, load_airframe()).grade == grade
