"""Install ROS 1 and ROS 2 for the VIO forwarder's tests, which skip whichever is missing."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from uv import find_uv_bin

DEBIAN = ("python3-rospy", "python3-rosmaster", "python3-nav-msgs", "python3-geometry-msgs")
# ROS 2 Kilted, which Debian lacks. It has an environment of its own, as it would on a vehicle.
WHEELS = (
    "ros-rclpy==9.1.2",
    "ros-rmw-fastrtps-cpp==9.3.3",
    "ros-nav-msgs==5.5.1",
    "ros-geometry-msgs==5.5.1",
)
ROS2 = Path(__file__).resolve().parent.parent / ".venv" / "ros2"


def succeeds(*command: str | Path) -> bool:
    environment = {**os.environ, "DEBIAN_FRONTEND": "noninteractive"}
    return subprocess.run(command, env=environment).returncode == 0


def install_ros1() -> bool:
    if not shutil.which("apt-get"):
        return False
    # Its `ip` brings up loopback in the network namespace that confines ROS 2.
    packages = (*DEBIAN, "iproute2")
    if subprocess.run(["dpkg", "--status", *packages], capture_output=True).returncode == 0:
        return True
    if os.geteuid() != 0:
        return False
    succeeds("apt-get", "update", "-qq")
    return succeeds("apt-get", "install", "-qq", "--no-install-recommends", *packages)


def install_ros2() -> bool:
    uv = find_uv_bin()
    made = succeeds(uv, "venv", "-q", "--allow-existing", "--python", sys.executable, ROS2)
    return made and succeeds(uv, "pip", "install", "-q", "--python", ROS2, *WHEELS)


if __name__ == "__main__":
    for name, install in (("ROS 1", install_ros1), ("ROS 2", install_ros2)):
        if not install():
            print(f"{name} could not be installed, so its test will be skipped.", file=sys.stderr)
