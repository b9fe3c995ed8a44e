"""The ROS forwarder, against a motion that SciPy rotates and finite differences differentiate."""

import ast
import json
import math
import os
import shutil
import socket
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace as Fields

import numpy as np
import pytest
from pymavlink.dialects.v20 import common as mavlink
from scipy.spatial.transform import Rotation

from morphquad_agent import vio_forwarder
from morphquad_agent.vehicles.px4.vio import VioFeed
from morphquad_agent.vehicles.px4.wire import MavlinkWire
from morphquad_agent.vio_forwarder import Converter, Forwarder, Unusable, parse_options

ROOT = Path(__file__).parents[2]
LEVER, RPY, WORLD_YAW = [0.12, -0.05, -0.08], [10, 70, -150], 30
MOUNT = ["--camera-position", *map(str, LEVER), "--camera-rpy", *map(str, RPY)]
MOUNT += ["--world-yaw", str(WORLD_YAW)]
STEP = 1e-5
BAD_POSES = [
    ({"age_s": 0.6}, "the pose is too old"),
    ({"age_s": -5.0}, "the stamp is in the future"),
    ({"age_s": None}, "the header has no stamp"),
    ({"position": [0, math.nan, 0]}, "the pose is not finite"),
    ({"quaternion": [0, 0, 0, 0]}, "the quaternion's length is not 1"),
    ({"variance": 1.0}, "tracking is lost"),
]


def body(t):
    position = np.array([math.sin(t), 0.5 * t, 1 + 0.3 * math.cos(2 * t)])
    return position, Rotation.from_rotvec([0.9 * t, math.sin(t), -0.4 * t])


def body_velocity(t):
    return (body(t + STEP)[0] - body(t - STEP)[0]) / (2 * STEP)


def camera(t):
    position, attitude = body(t)
    to_source = Rotation.from_euler("z", -WORLD_YAW, degrees=True)
    mount = Rotation.from_euler("xyz", RPY, degrees=True)
    return to_source.apply(position + attitude.apply(LEVER)), to_source * attitude * mount


def measured(t, frame="child"):
    (before, turned_before), (after, turned_after) = camera(t - STEP), camera(t + STEP)
    position, attitude = camera(t)
    linear = (after - before) / (2 * STEP)
    return {
        "position": position.tolist(),
        "quaternion": attitude.as_quat(scalar_first=True).tolist(),
        "linear": (attitude.inv().apply(linear) if frame == "child" else linear).tolist(),
        "angular": ((turned_before.inv() * turned_after).as_rotvec() / (2 * STEP)).tolist(),
        "variance": 0.1,
        "age_s": 0.03,
    }


def odometry(pose, now):
    def named(key, names="xyz"):
        return Fields(**dict(zip(names, pose[key], strict=True)))

    stamp = 0 if pose["age_s"] is None else now - pose["age_s"]
    inner = Fields(position=named("position"), orientation=named("quaternion", "wxyz"))
    return Fields(
        header=Fields(stamp=Fields(sec=int(stamp), nanosec=round(stamp % 1 * 1e9))),
        pose=Fields(pose=inner, covariance=np.diag([0, 0, pose["variance"], 9, 9, 9]).ravel()),
        twist=Fields(twist=Fields(linear=named("linear"), angular=named("angular"))),
    )


def converter(*arguments):
    made = Converter(parse_options(["/odom", *MOUNT, *arguments]))
    return lambda pose, now=100.0: made.datagram(odometry(pose, now), now)


def assert_is_the_body(datagram, t):
    position, attitude = body(t)
    assert datagram["position"] == pytest.approx(position, abs=1e-9)
    sent = Rotation.from_quat(datagram["quaternion"], scalar_first=True)
    assert (sent.inv() * attitude).magnitude() < 1e-9


def test_the_mounting_is_taken_out_of_the_pose_and_the_velocity():
    convert = converter()
    for t in np.linspace(0, 7, 30):
        datagram = convert(measured(t), 100 + t)
        assert_is_the_body(datagram, t)
        assert datagram["velocity"] == pytest.approx(body_velocity(t), abs=1e-7)
        assert datagram["age_s"] == pytest.approx(0.03)


@pytest.mark.parametrize("frame", ["child", "world"])
def test_with_no_angular_rate_the_lever_arm_comes_from_successive_attitudes(frame):
    convert = converter("--twist-frame", frame)
    first, second, after_a_gap = (
        convert(measured(t, frame) | {"angular": [0, 0, 0]}, 100 + t) for t in (1, 1.01, 2)
    )
    assert second["velocity"] == pytest.approx(body_velocity(1.01), abs=2e-3)
    assert "velocity" not in first and "velocity" not in after_a_gap


@pytest.mark.parametrize(
    ("change", "frame"),
    [({"linear": [0, 0, 0]}, "child"), ({"angular": [math.nan, 0, 0]}, "child"), ({}, "none")],
)
def test_an_unknown_velocity_is_left_out(change, frame):
    datagram = converter("--twist-frame", frame)(measured(1) | change)
    assert_is_the_body(datagram, 1)
    assert "velocity" not in datagram


@pytest.mark.parametrize(("change", "reason"), [*BAD_POSES, ({"variance": math.nan}, "is lost")])
def test_a_bad_pose_is_refused(change, reason):
    with pytest.raises(Unusable, match=reason):
        converter()(measured(1) | change)


def test_the_variance_can_be_ignored():
    assert_is_the_body(converter("--max-variance", "inf")(measured(1) | {"variance": math.nan}), 1)


def test_stamps_must_advance_unless_the_clock_is_set_back():
    convert = converter()
    assert convert(measured(1) | {"age_s": -0.005}, 100)["age_s"] == 0
    with pytest.raises(Unusable, match="no newer"):
        convert(measured(2), 100.01)
    assert_is_the_body(convert(measured(3), 50), 3)


def test_each_trouble_is_reported_once_in_five_seconds_and_so_is_recovery(capsys):
    with socket.socket(type=socket.SOCK_DGRAM) as agent, socket.socket(type=agent.type) as link:
        agent.bind(("127.0.0.1", 0))
        link.connect(agent.getsockname())
        target = f"udp:127.0.0.1:{agent.getsockname()[1]}"
        now = 100.0
        forwarder = Forwarder(parse_options(["/odom", "--to", target]), link, lambda: now)
        for now in np.arange(102, 120, 0.25):
            if now == 115:
                agent.close()
            if now >= 103:
                forwarder.forward(odometry(measured(1) | {"variance": now < 110}, now), now)
            forwarder.watch(subscribed=True)
    assert [line.partition(" (")[0] for line in capsys.readouterr().err.splitlines()] == [
        "/odom: no poses are arriving",
        "/odom: not sent: tracking is lost",
        "/odom: not sent: tracking is lost",
        f"/odom: forwarding to {target}, with velocity",
        f"/odom: nothing listens on {target}",
    ]


@pytest.mark.parametrize(
    "arguments",
    [["--to", "tcp:1"], ["--to", "udp:0"], ["--world-yaw", "nan"], ["--max-variance", "0"]],
)
def test_a_bad_option_is_named(arguments, capsys):
    with pytest.raises(SystemExit, match="2"):
        parse_options(["/odom", *arguments])
    assert f"argument {arguments[0]}: '{arguments[1]}' is not" in capsys.readouterr().err


@pytest.fixture(scope="module")
def script(tmp_path_factory):
    path = tmp_path_factory.mktemp("forwarder") / "forwarder.py"
    command = [sys.executable, "-m", "morphquad_backend", "vio-forwarder", "--out", path]
    subprocess.run(command, check=True)
    return path


def test_the_script_stands_alone_and_says_when_ros_is_missing(script):
    assert script.read_text() == Path(vio_forwarder.__file__).read_text()
    ast.parse(script.read_text(), feature_version=(3, 8))
    bare = [sys.executable, "-IS", script, "/odom"]
    result = subprocess.run(bare, capture_output=True, text=True, env={})
    assert result.returncode == 2
    assert "has no rclpy or rospy. Source ROS's setup file first" in result.stderr


def works(*command):
    return shutil.which(command[0]) and not subprocess.run(command, capture_output=True).returncode


def ros_python(version):
    """The command that runs it. DDS announces itself on every interface, so it gets only one."""
    if version == "1":
        if not works("/usr/bin/python3", "-c", "import rospy, rosmaster, nav_msgs.msg"):
            pytest.skip("ROS 1 is not installed; run scripts/ros.py")
        return ["/usr/bin/python3"]
    python = ROOT / ".venv" / "ros2" / "bin" / "python"
    if not works(python, "-c", "import rclpy"):
        pytest.skip("ROS 2 is not installed; run scripts/ros.py")
    confined = ["unshare", "--map-root-user", "--net", "--pid", "--fork", "--kill-child"]
    confined += ["sh", "-c", 'ip link set lo up && "$@"', "sh"]
    if not works(*confined, "true"):
        pytest.skip("ROS 2 needs a network namespace, which cannot be made here")
    return [*confined, python]


def passed_to_px4(datagram):
    packets = []
    source = Fields(receive=lambda now: [json.dumps(datagram).encode()], write=packets.append)
    feed = VioFeed(source, Fields(wire=MavlinkWire(source, 1)))
    feed.step(100.0)
    assert feed.problem is None
    assert feed.age_s(100.0) == pytest.approx(datagram["age_s"])
    return mavlink.MAVLink(None).parse_buffer(packets[0])[0]


@pytest.mark.parametrize("version", ["1", "2"])
def test_real_ros_topics_reach_the_agent(version, script, tmp_path):
    python, times = ros_python(version), [0.5, 2.0, 3.5]
    good = [measured(t) for t in times]
    bad = [measured(9) | change | {"refusal": reason} for change, reason in BAD_POSES]
    topics = {
        "Odometry": [good[0], *bad, *good[1:]],
        "PoseWithCovarianceStamped": [good[0], bad[-1], *good[1:]],
        "PoseStamped": good,
        "Twist": [],
    }
    subprocess.run(
        [*python, "-I", ROOT / "tests/support/ros_camera.py", version, python[-1], script, *MOUNT],
        input=json.dumps(topics).encode(),
        cwd=tmp_path,
        env={"PATH": os.environ["PATH"], "HOME": str(tmp_path)},
        check=True,
        timeout=120,
    )
    results = json.loads((tmp_path / "results.json").read_text())
    wrong = results.pop("Twist")
    assert wrong["status"] == 2 and "Twist, which is not one of nav_msgs/Odometry" in wrong["log"]
    for name, result in results.items():
        assert result["status"] == 0 and "Traceback" not in result["log"], result["log"]
        for t, datagram in zip(times, result["datagrams"], strict=True):
            assert_is_the_body(datagram, t)
            assert 0.029 < datagram["age_s"] <= 0.5
            velocity = pytest.approx(body_velocity(t), abs=1e-6) if name == "Odometry" else None
            assert datagram.get("velocity") == velocity
            sent = passed_to_px4(datagram)
            assert [sent.y, sent.x, -sent.z] == pytest.approx(body(t)[0], abs=1e-6)
            if name == "Odometry":
                assert body(t)[1].apply([sent.vx, -sent.vy, -sent.vz]) == velocity
