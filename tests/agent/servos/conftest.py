import numpy as np
import pytest

from morphquad_agent.vehicles.servos.config import ServoConfig
from morphquad_agent.vehicles.servos.emulator import EmulatedServos
from support.servos import running_bus


@pytest.fixture
def servos():
    """Oddly mounted, and moved only by the test."""
    mounts = [{"id": n, "zero": 500 * n, "direction": (-1) ** (n + 1)} for n in range(1, 9)]
    with EmulatedServos(ServoConfig(alpha=mounts[:4], beta=mounts[4:])) as emulated:
        emulated.set_angles_rad(np.zeros((2, 4)))
        yield emulated


@pytest.fixture
def winding_file(tmp_path):
    return tmp_path / "vehicle" / "winding.json"


@pytest.fixture
def bus(servos, winding_file):
    with running_bus(servos, winding_file) as running:
        yield running
