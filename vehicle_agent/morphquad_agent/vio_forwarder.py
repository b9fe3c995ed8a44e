#!/usr/bin/env python3
"""Forwards a ROS 1 or ROS 2 odometry or pose topic to a MorphQuad agent, as its VIO stream.

Run it with ROS's own Python, 3.8 or newer, after sourcing ROS's setup file. It needs nothing else.
"""

from __future__ import annotations

import argparse
import json
import math
import os
import re
import socket
import sys
import time
from contextlib import suppress
from importlib import import_module
from importlib.util import find_spec
from typing import Any, Callable, NamedTuple, NoReturn, Sequence

TYPES = (
    "nav_msgs/Odometry",
    "geometry_msgs/PoseStamped",
    "geometry_msgs/PoseWithCovarianceStamped",
)
NODE = "morphquad_vio_forwarder"
# The agent refuses anything older.
MAX_AGE_S = 0.5
# A driver's conversion from the camera's clock can put a stamp slightly ahead.
MAX_LEAD_S = 0.01
# Over a longer time, two attitudes say little about the present rate of turn.
MAX_GAP_S = 0.2
QUATERNION_TOLERANCE = 0.02
SILENCE_S = 1.0
REPEAT_S = 5.0
POLL_S = 0.1


class Vector(NamedTuple):
    x: float
    y: float
    z: float

    def minus(self, other: Vector) -> Vector:
        return Vector(self.x - other.x, self.y - other.y, self.z - other.z)

    def cross(self, other: Vector) -> Vector:
        (a, b, c), (x, y, z) = self, other
        return Vector(b * z - c * y, c * x - a * z, a * y - b * x)


class Quaternion(NamedTuple):
    w: float
    x: float
    y: float
    z: float

    def times(self, other: Quaternion) -> Quaternion:
        (a, b, c, d), (w, x, y, z) = self, other
        return Quaternion(
            a * w - b * x - c * y - d * z,
            a * x + b * w + c * z - d * y,
            a * y - b * z + c * w + d * x,
            a * z + b * y - c * x + d * w,
        )

    def inverse(self) -> Quaternion:
        return Quaternion(self.w, -self.x, -self.y, -self.z)

    def rotate(self, vector: Vector) -> Vector:
        return Vector(*self.times(Quaternion(0, *vector)).times(self.inverse())[1:])


def from_rpy(*degrees: float) -> Quaternion:
    """R = Rz(yaw) Ry(pitch) Rx(roll)."""
    roll, pitch, yaw = (math.radians(angle) / 2 for angle in degrees)
    about_x = Quaternion(math.cos(roll), math.sin(roll), 0, 0)
    about_y = Quaternion(math.cos(pitch), 0, math.sin(pitch), 0)
    return Quaternion(math.cos(yaw), 0, 0, math.sin(yaw)).times(about_y).times(about_x)


class Unusable(Exception):
    """Why a pose is not sent. The reason is fixed, so that repeats of it can be held back."""

    def __init__(self, reason: str, detail: str = "") -> None:
        self.reason, self.detail = reason, detail


class Converter:
    """From the camera's messages to the body's pose and velocity.

    With the camera at r on the body and turned by M, and its pose (p, C) in the source's world,
    the body's attitude is R = C M^-1, its position p - R r, and its velocity v - w x R r.
    """

    def __init__(self, options: argparse.Namespace) -> None:
        self._lever = Vector(*options.camera_position)
        self._body_to_camera = from_rpy(*options.camera_rpy).inverse()
        self._world = from_rpy(0, 0, options.world_yaw)
        self._twist_frame: str = options.twist_frame
        self._max_variance: float = options.max_variance
        self._last_stamp, self._last_lever = -math.inf, self._lever

    def datagram(self, message: Any, now: float) -> dict[str, Any]:
        """`now` is by the ROS clock. Raises Unusable."""
        stamp = _seconds(message.header.stamp)
        self._check_time(stamp, now)
        position, camera = self._camera_pose(message.pose)
        attitude = camera.times(self._body_to_camera)
        lever = attitude.rotate(self._lever)
        datagram = {
            "position": self._world.rotate(position.minus(lever)),
            "quaternion": self._world.times(attitude),
            "age_s": max(0.0, now - stamp),
        }
        if hasattr(message, "twist") and self._twist_frame != "none":
            velocity = self._velocity(message.twist.twist, camera, lever, stamp)
            if velocity and all(map(math.isfinite, velocity)):
                datagram["velocity"] = self._world.rotate(velocity)
        self._last_stamp, self._last_lever = stamp, lever
        return datagram

    def _check_time(self, stamp: float, now: float) -> None:
        if stamp == 0:
            raise Unusable("the header has no stamp")
        if now - stamp > MAX_AGE_S:
            raise Unusable("the pose is too old", f"{now - stamp:.3f} s, over {MAX_AGE_S} s")
        if stamp - now > MAX_LEAD_S:
            raise Unusable("the stamp is in the future", f"by {stamp - now:.3f} s of the ROS clock")
        if self._last_stamp - now > MAX_LEAD_S:  # The clock has been set back.
            self._last_stamp = -math.inf
        if stamp <= self._last_stamp:
            raise Unusable("the stamp is no newer than the last one")

    def _camera_pose(self, pose: Any) -> tuple[Vector, Quaternion]:
        if hasattr(pose, "covariance"):
            for variance in pose.covariance[0:15:7]:
                if math.isfinite(self._max_variance) and not variance <= self._max_variance:
                    limit = f"--max-variance is {self._max_variance:g}"
                    raise Unusable("tracking is lost", f"a variance of {variance:g} m^2; {limit}")
            pose = pose.pose
        position = _vector(pose.position)
        quaternion = (pose.orientation.w, *_vector(pose.orientation))
        if not all(map(math.isfinite, (*position, *quaternion))):
            raise Unusable("the pose is not finite")
        length = math.hypot(*quaternion)
        if abs(length - 1) > QUATERNION_TOLERANCE:
            raise Unusable("the quaternion's length is not 1", f"it is {length:.3g}")
        return position, Quaternion(*(part / length for part in quaternion))

    def _velocity(
        self, twist: Any, camera: Quaternion, lever: Vector, stamp: float
    ) -> Vector | None:
        # A field that the source does not fill is exactly zero, which a measurement never is.
        linear, angular = _vector(twist.linear), _vector(twist.angular)
        if not any(linear):
            return None
        if self._twist_frame == "child":
            linear = camera.rotate(linear)
            if any(angular):
                return linear.minus(camera.rotate(angular).cross(lever))
        if not any(lever):
            return linear
        # Beside a world-frame velocity the angular rate could be in either frame. VINS gives none.
        gap = stamp - self._last_stamp
        if gap > MAX_GAP_S:
            return None
        return linear.minus(Vector(*(part / gap for part in lever.minus(self._last_lever))))


def _vector(field: Any) -> Vector:
    return Vector(field.x, field.y, field.z)


def _seconds(stamp: Any) -> float:
    return float(stamp.to_sec() if hasattr(stamp, "to_sec") else stamp.sec + stamp.nanosec / 1e9)


class Forwarder:
    """Sends each usable pose at once, and says what it is doing."""

    def __init__(
        self,
        options: argparse.Namespace,
        link: socket.socket,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self._topic, self._link, self._clock = options.topic, link, clock
        self._target = "udp:{}:{}".format(*options.to)
        self._converter = Converter(options)
        self._heard_at = clock()
        self._said_at: dict[str, float] = {}
        self._trouble_at = -math.inf
        self._announced = False

    def forward(self, message: Any, now: float) -> None:
        self._heard_at = self._clock()
        try:
            datagram = self._converter.datagram(message, now)
            self._link.send(json.dumps(datagram).encode())
        except Unusable as error:
            self._complain(f"not sent: {error.reason}", error.detail)
        except ConnectionRefusedError:
            self._complain(f"nothing listens on {self._target}", "see `vio` in the vehicle file")
        except OSError as error:
            self._complain(f"cannot send to {self._target}", str(error.strerror))
        else:
            # Every other datagram to a closed port seems to go, so one success proves little.
            if not self._announced and self._clock() - self._trouble_at > SILENCE_S:
                self._announced = True
                velocity = "with" if "velocity" in datagram else "without"
                self._say(f"forwarding to {self._target}, {velocity} velocity")

    def watch(self, subscribed: bool) -> None:
        if self._clock() - self._heard_at > SILENCE_S:
            self._complain("no poses are arriving" if subscribed else "waiting for a publisher")

    def _complain(self, reason: str, detail: str = "") -> None:
        self._trouble_at = now = self._clock()
        if now - self._said_at.get(reason, -math.inf) >= REPEAT_S:
            self._said_at[reason], self._announced = now, False
            self._say(f"{reason} ({detail})" if detail else reason)

    def _say(self, text: str) -> None:
        print(f"{self._topic}: {text}", file=sys.stderr, flush=True)


def message_class(topic: str, name: str) -> Any:
    package, kind = name.split("/")[0], name.split("/")[-1]
    if f"{package}/{kind}" not in TYPES:
        fail(f"{topic} carries {name}, which is not one of {', '.join(TYPES)}")
    return getattr(import_module(f"{package}.msg"), kind)


def run_ros1(topic: str, forwarder: Forwarder, arguments: list[str]) -> None:
    import rospy

    def receive(message: Any) -> None:
        forwarder.forward(message, rospy.get_time())

    rospy.init_node(NODE, argv=arguments, anonymous=True)
    subscriber = None
    while not rospy.is_shutdown():
        if not subscriber:
            name = dict(rospy.get_published_topics()).get(rospy.resolve_name(topic))
            if name:
                # rospy drops all but the newest only among the messages of a single read.
                subscriber = rospy.Subscriber(
                    topic,
                    message_class(topic, name),
                    receive,
                    queue_size=1,
                    buff_size=2**22,
                    tcp_nodelay=True,
                )
        forwarder.watch(subscriber is not None)
        time.sleep(POLL_S)


def run_ros2(topic: str, forwarder: Forwarder, arguments: list[str]) -> None:
    import rclpy
    from rclpy.expand_topic_name import expand_topic_name
    from rclpy.qos import QoSProfile, ReliabilityPolicy

    def receive(message: Any) -> None:
        forwarder.forward(message, node.get_clock().now().nanoseconds / 1e9)

    rclpy.init(args=arguments)
    node = rclpy.create_node(NODE)
    full_name = expand_topic_name(topic, node.get_name(), node.get_namespace())
    # Best effort also matches a reliable publisher, and never waits for a lost message.
    newest_only = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
    subscription = None
    try:
        while rclpy.ok():
            if not subscription and (publishers := node.get_publishers_info_by_topic(full_name)):
                kind = message_class(topic, publishers[0].topic_type)
                subscription = node.create_subscription(kind, topic, receive, newest_only)
            forwarder.watch(subscription is not None)
            rclpy.spin_once(node, timeout_sec=POLL_S)
    except Exception:
        # A signal shuts ROS down under whichever call is running, and each raises its own error.
        if rclpy.ok():
            raise


def _finite(text: str) -> float:
    with suppress(ValueError):
        if math.isfinite(float(text)):
            return float(text)
    raise argparse.ArgumentTypeError(f"{text!r} is not a finite number")


def _variance(text: str) -> float:
    with suppress(ValueError):
        if float(text) > 0:
            return float(text)
    raise argparse.ArgumentTypeError(f"{text!r} is not a number above 0, or inf")


def _topic(text: str) -> str:
    if re.fullmatch(r"/?[A-Za-z_]\w*(/\w+)*", text, re.ASCII):
        return text
    raise argparse.ArgumentTypeError(f"{text!r} is not a topic's name, such as /camera/odom/sample")


def _address(text: str) -> tuple[str, int]:
    found = re.fullmatch(r"udp:(?://)?(?:([A-Za-z0-9.-]*):)?([0-9]{1,5})", text)
    if found and 0 < int(found[2]) < 65536:
        return found[1] or "127.0.0.1", int(found[2])
    raise argparse.ArgumentTypeError(f"{text!r} is not an address such as udp:127.0.0.1:14600")


def parse_options(arguments: Sequence[str]) -> argparse.Namespace:
    """Passes over what is meant for ROS: `name:=value`, and everything from `--ros-args` on."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("topic", type=_topic, help=f"of one of the types {', '.join(TYPES)}")
    parser.add_argument(
        "--to",
        type=_address,
        default="udp:127.0.0.1:14600",
        metavar="udp:HOST:PORT",
        help="`vio` in the agent's vehicle file (default: %(default)s)",
    )
    parser.add_argument(
        "--camera-position",
        type=_finite,
        nargs=3,
        default=(0.0, 0.0, 0.0),
        metavar=("X", "Y", "Z"),
        help="of the frame that the topic tracks, in metres forward, left and up on the body",
    )
    parser.add_argument(
        "--camera-rpy",
        type=_finite,
        nargs=3,
        default=(0.0, 0.0, 0.0),
        metavar=("ROLL", "PITCH", "YAW"),
        help="of that frame on the body, in degrees; a pitch of 90 points its x axis down",
    )
    parser.add_argument(
        "--world-yaw",
        type=_finite,
        default=0.0,
        metavar="DEGREES",
        help="the heading of the source's x axis in the missions' frame, anticlockwise from x",
    )
    parser.add_argument(
        "--twist-frame",
        choices=("child", "world", "none"),
        default="child",
        help="of an Odometry's velocity: child (the default), world (VINS), or none to send none",
    )
    parser.add_argument(
        "--max-variance",
        type=_variance,
        default=0.5,
        metavar="M2",
        help="a larger variance of the position means lost tracking (default: %(default)s)",
    )
    ours = arguments[: arguments.index("--ros-args")] if "--ros-args" in arguments else arguments
    return parser.parse_args([argument for argument in ours if ":=" not in argument])


def fail(text: str) -> NoReturn:
    print(f"error: {text}", file=sys.stderr)
    sys.exit(2)


def main() -> None:
    options = parse_options(sys.argv[1:])
    version = os.environ.get("ROS_VERSION")
    wanted = {"1": ["rospy"], "2": ["rclpy"]}.get(version or "", ["rclpy", "rospy"])
    found = [library for library in wanted if find_spec(library)]
    if not found:
        fail(f"{sys.executable} has no {' or '.join(wanted)}. Source ROS's setup file first")
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as link:
        # A pose that cannot go now is dropped, since a newer one follows.
        link.setblocking(False)
        try:
            link.connect(options.to)
        except (OSError, UnicodeError) as error:
            fail("cannot reach udp:{}:{}: {}".format(*options.to, error))
        run = run_ros1 if found[0] == "rospy" else run_ros2
        try:
            with suppress(KeyboardInterrupt):
                run(options.topic, Forwarder(options, link), sys.argv)
        except ImportError as error:
            fail(f"ROS is incomplete under {sys.executable}: {error}")
        except ConnectionError as error:
            fail(f"lost the ROS master: {error}")


if __name__ == "__main__":
    main()
