"""Waiting on a servo bus, and a vehicle file that names emulated hardware."""

import time
from contextlib import contextmanager

import numpy as np

from morphquad_agent.vehicles.servos.bus import ServoBus

RANGE = np.radians(1080)


def until(condition, seconds=10.0):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.005)


def angles(bus):
    return np.array(bus.read()[:2])


def near(actual, wanted):
    return np.allclose(actual, wanted, atol=0.001, rtol=0)


@contextmanager
def running_bus(servos, winding_file, confirm=True):
    bus = ServoBus(servos.config(), RANGE, winding_file)
    bus.start()
    try:
        until(lambda: bus.fault is None)
        if confirm:
            bus.confirm_winding()
        yield bus
    finally:
        bus.stop()
