"""Plays a camera to the VIO forwarder under ROS's own Python, and writes `results.json`.

Its arguments are ROS's version and the forwarder's command, and it reads the poses of each topic as
JSON. A pose is repeated until it arrives, or until the forwarder gives the expected `refusal`.
"""

import json
import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, suppress
from pathlib import Path

from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped, Twist
from nav_msgs.msg import Odometry

KINDS = {kind.__name__: kind for kind in (Odometry, PoseStamped, PoseWithCovarianceStamped, Twist)}
DEADLINE = time.monotonic() + 60


class Ros1:
    def __init__(self, stack):
        import rosgraph
        import rospy

        with socket.create_server(("127.0.0.1", 0)) as free:
            port = free.getsockname()[1]
        # With this address, the master and the nodes listen on loopback alone.
        os.environ.update(ROS_IP="127.0.0.1", ROS_MASTER_URI=f"http://127.0.0.1:{port}")
        start(stack, ["rosmaster", "--core", "-p", str(port)], subprocess.DEVNULL)
        while not rosgraph.is_master_online():
            pause("the master")
        rospy.init_node("camera", argv=[])
        self.rospy = rospy

    def publisher(self, topic, kind):
        return self.rospy.Publisher(topic, kind, queue_size=1)

    def stamp(self, age_s):
        return self.rospy.Time.from_sec(self.rospy.get_time() - age_s)


class Ros2:
    def __init__(self, stack):
        import rclpy

        rclpy.init(args=[])
        stack.callback(rclpy.shutdown)
        self.node = rclpy.create_node("camera")

    def publisher(self, topic, kind):
        from rclpy.qos import qos_profile_sensor_data

        # Drivers differ: one topic is best effort, and the others are reliable.
        qos = qos_profile_sensor_data if kind is Odometry else 1
        return self.node.create_publisher(kind, topic, qos)

    def stamp(self, age_s):
        from rclpy.duration import Duration

        return (self.node.get_clock().now() - Duration(seconds=age_s)).to_msg()


def start(stack, command, output):
    process = stack.enter_context(subprocess.Popen(command, stdout=output, stderr=output))
    stack.callback(process.kill)
    return process


def pause(waiting_for):
    if time.monotonic() > DEADLINE:
        logs = "".join(path.read_text() for path in Path().glob("*.log"))
        sys.exit(f"Timed out waiting for {waiting_for}.\n{logs}")
    time.sleep(0.02)


def fill(field, values, names="xyz"):
    for name, value in zip(names, values, strict=True):
        setattr(field, name, float(value))


def message_of(ros, kind, pose):
    message = kind()
    if pose["age_s"] is not None:
        message.header.stamp = ros.stamp(pose["age_s"])
    inner = message.pose
    if kind is not PoseStamped:
        inner.covariance = [pose["variance"] * (index % 7 == 0) for index in range(36)]
        inner = inner.pose
    fill(inner.position, pose["position"])
    fill(inner.orientation, pose["quaternion"], "wxyz")
    if kind is Odometry:
        fill(message.twist.twist.linear, pose["linear"])
        fill(message.twist.twist.angular, pose["angular"])
    return message


def play(ros, name, poses, link, process):
    log, publisher, datagrams = Path(f"{name}.log"), ros.publisher(f"/{name}", KINDS[name]), []
    for pose in poses:
        count = len(datagrams)
        while not (pose["refusal"] in log.read_text() if "refusal" in pose else datagrams[count:]):
            publisher.publish(message_of(ros, KINDS[name], pose))
            pause(pose)
            with suppress(BlockingIOError):
                datagram = json.loads(link.recv(2000))
                if not datagrams or datagram["position"] != datagrams[-1]["position"]:
                    datagrams.append(datagram)
    if poses:
        process.send_signal(signal.SIGTERM if name == "Odometry" else signal.SIGINT)
    return {"datagrams": datagrams, "status": process.wait(30), "log": log.read_text()}


def main():
    version, *command = sys.argv[1:]
    os.environ["ROS_VERSION"] = version
    with ExitStack() as stack:
        ros, topics = {"1": Ros1, "2": Ros2}[version](stack), {}
        for name, poses in json.load(sys.stdin).items():
            link = stack.enter_context(socket.socket(type=socket.SOCK_DGRAM))
            link.bind(("127.0.0.1", 0))
            link.setblocking(False)
            remapping = ["__name:=" + name] if version == "1" else ["--ros-args", "-r", "__ns:=/a"]
            target = ["--to", f"udp:127.0.0.1:{link.getsockname()[1]}"]
            log = stack.enter_context(Path(f"{name}.log").open("w"))
            forwarder = start(stack, [*command, f"/{name}", *target, *remapping], log)
            topics[name] = poses, link, forwarder
        results = {name: play(ros, name, *topic) for name, topic in topics.items()}
    Path("results.json").write_text(json.dumps(results))


if __name__ == "__main__":
    main()
