"""Compiles the kernels in one process at a time. The others wait, and then read the cache."""

import fcntl
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from numba.core import event

from morphquad_agent.airframe import Airframe, load_airframe
from morphquad_agent.checks.check import check_mission
from morphquad_missions.reader import parse_mission

_MISSION = """
format: 1
start: {position: [0, 0, 1]}
geofence: {min: [-2, -2, 0], max: [2, 2, 2]}
scene: [{id: box, type: box, center: [1, 0, 1], size: [0.1, 0.1, 0.1]}]
steps:
  - setpoints: [{t: 0.1, rpy: [0, 0, 0.1]}, {t: 0.2, rpy: [0, 0, 0]}]
"""


def warm_check(data: Path, airframe: Airframe) -> None:
    """Compiles the pre-flight check, or loads it from the cache. `data` holds the lock file."""
    with _alone(data / "locks" / "check"):
        check_mission(parse_mission(_MISSION), airframe)


def warm_simulator(data: Path, airframe: Airframe) -> None:
    """Compiles the check and then the flight code, so that the editor waits only for the first."""
    from morphquad_agent.runtime.warm_up import warm_up
    from morphquad_agent.vehicles.sim.vehicle import SimVehicle

    warm_check(data, airframe)
    with _alone(data / "locks" / "flight"):
        warm_up(airframe)
        SimVehicle(airframe)


@contextmanager
def _alone(path: Path) -> Iterator[None]:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w") as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        yield


class _Notice(event.Listener):
    """Speaks only if something is missing from the cache."""

    _given = False

    def on_start(self, event: event.Event) -> None:
        if not self._given:
            print("Compiling the flight code, which takes up to a minute", flush=True)
        self._given = True

    def on_end(self, event: event.Event) -> None:
        pass


# For `make` and the image's build. The argument is a folder for the locks.
if __name__ == "__main__":
    with event.install_listener("numba:compile", _Notice()):
        warm_simulator(Path(sys.argv[1]), load_airframe())
