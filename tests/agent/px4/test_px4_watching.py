"""The whole agent and its server, with a scripted PX4 on a pseudo-terminal."""

import os
import threading
import time
import tty
from contextlib import contextmanager, suppress

import pytest

from support.processes import wait_for
from support.scripted_px4 import ATTITUDE_TARGET, POSITION, POSITION_TARGET, ScriptedPx4


@contextmanager
def on_a_serial_port(px4):
    theirs, ours = os.openpty()
    tty.setraw(ours)
    os.set_blocking(theirs, False)
    stopping = threading.Event()

    def run():
        while not stopping.wait(0.005):
            px4.step(px4.booted_at + time.monotonic())
            with suppress(BlockingIOError):
                os.write(theirs, b"".join(px4.link.receive(0)))
            with suppress(BlockingIOError):
                px4.link.write(os.read(theirs, 65536))

    thread = threading.Thread(target=run)
    thread.start()
    try:
        yield os.ttyname(ours)
    finally:
        stopping.set()
        thread.join()
        os.close(theirs)
        os.close(ours)


def test_a_pilots_flight_reaches_the_dashboard_and_the_archive(station):
    px4 = ScriptedPx4({})
    with on_a_serial_port(px4) as port:
        path = station.folder / "vehicle.yaml"
        path.write_text(f"format: 1\nmode: position\nlink: serial:{port}\n")
        agent = station.serve().spawn("agent", "--server", station.url, "--vehicle", path)
        agent.wait_for_log("is connected")
        station.wait_until(lambda now: now["pose"] and now["battery"] == 0.9, "morphquad")

        px4.position, px4.mode, px4.armed = [1.0, 2.0, -3.0], POSITION, True
        live = station.wait_until(lambda now: (now["t"] or 0) > 0.3, "morphquad")
        assert live["phase"] == "watching"
        assert live["pose"]["position"] == pytest.approx([2, 1, 3])
        absent = ("reference", "alpha", "thrust_n", "outside_force_n", "vio_age_s")
        assert [live[name] for name in absent] == [None] * 5 and live["errors"] == {}

        px4.armed, route = False, f"/api/flights/{live['flight_id']}"
        wait_for(lambda: station.http.get(route).status_code == 200, "the flight's end")
        agent.stop()
    flight = station.archived(live["flight_id"])
    assert not flight["simulated"] and "outcome" not in flight["summary"]
    assert flight["summary"]["position_rmse_m"] == [None] * 3
    assert not px4.heard[POSITION_TARGET] and not px4.heard[ATTITUDE_TARGET]
