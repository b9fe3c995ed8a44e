"""A real PX4 SITL. It listens on every address, so it only runs where loopback is all there is."""

import fcntl
import functools
import os
import shutil
import signal
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

import pytest

from morphquad_agent.sitl.settings import AUTHORS_SERVO_PORT

_INSIDE = "MORPHQUAD_PX4_ISOLATED"
# With its own process ids too, nothing that a test starts can outlive it.
_UNSHARE = ["unshare", "--map-root-user", "--net", "--pid", "--fork", "--kill-child"]
_TIMEOUT_S = 600
_OWN_DEV = f"""
mount --rbind /dev "$0"; mount -t tmpfs none /dev; ln -s "$0"/* /dev
ln -sf "$1" {AUTHORS_SERVO_PORT}; shift; exec "$@"
"""


def build_named_by(variable):
    """The folder that holds `bin/px4`: the one named, or the usual one in a source tree."""
    if not (given := os.environ.get(variable)):
        pytest.skip(f"{variable} does not point to a PX4 SITL build")
    for folder in (Path(given), Path(given) / "build" / "px4_sitl_default"):
        if (folder / "bin" / "px4").is_file():
            return folder.resolve()
    pytest.fail(f"{variable}: there is no bin/px4 in {given} or its build/px4_sitl_default")


def isolated(test):
    """Runs the test again by itself, in a new network namespace."""

    @functools.wraps(test)
    def run(**fixtures):
        if os.environ.get(_INSIDE):
            return test(**fixtures)
        name = os.environ["PYTEST_CURRENT_TEST"].rpartition(" ")[0].partition("::")[2]
        node = f"{test.__code__.co_filename}::{name}"
        inner = [sys.executable, "-m", "pytest", "-qs", "-p", "no:cacheprovider", node]
        inner.append(f"--basetemp={fixtures['tmp_path'] / 'isolated'}")
        # PX4's own lock and socket are files, which all namespaces share.
        with (Path(tempfile.gettempdir()) / f"morphquad-px4-{os.getuid()}.lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            result = subprocess.run(
                [*_UNSHARE, "sh", "-c", 'ip link set lo up && "$@"', "sh", *inner],
                env=os.environ | {_INSIDE: "1"},
                timeout=_TIMEOUT_S,
            )
        assert result.returncode == 0, "it failed in its namespace; see the captured output"

    return run


def px4_command(build, module, *arguments):
    """Runs a command of PX4's shell in the running PX4."""
    command = [build / "bin" / f"px4-{module}", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=20).stdout


@contextmanager
def px4_running(build, folder, settings, servo_port=None):
    """`settings` are environment variables. Yields the path of its console's output.

    With `servo_port`, it is started as the authors' firmware must be: without its allocator, and
    with a /dev of its own in which their serial port leads there.
    """
    up = subprocess.check_output(["ip", "-o", "link", "show", "up"], text=True).splitlines()
    assert [line.split(": ")[1] for line in up] == ["lo"], "PX4 must not be reachable from outside"
    folder.mkdir()
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("PX4_")}
    scripts = shutil.copytree(build / "etc", folder.with_name("etc"))
    command = [build / "bin" / "px4", "-d", "-w", folder, scripts]
    if servo_port:
        apps = scripts / "init.d" / "rc.mc_apps"
        apps.write_text(apps.read_text().replace("control_allocator start", ""))
        (devices := folder.with_name("devices")).mkdir()
        command = ["unshare", "--mount", "sh", "-ec", _OWN_DEV, devices, servo_port, *command]
    with (folder / "console.log").open("w") as console:
        px4 = subprocess.Popen(
            command,
            env=inherited | settings,
            stdin=subprocess.DEVNULL,
            stdout=console,
            stderr=console,
            process_group=0,
        )
    try:
        yield folder / "console.log"
    finally:
        # Its clock stops with the simulator's, and then it never finishes a polite shutdown.
        os.killpg(px4.pid, signal.SIGKILL)
        px4.wait()
