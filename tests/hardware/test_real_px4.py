"""`morphquad sitl` and the agent under a real PX4 SITL, if MORPHQUAD_PX4 points to a build."""

import json
import math
import socket
import threading
import time
from contextlib import contextmanager, suppress
from datetime import datetime

import numpy as np
import pytest

from morphquad_agent.sitl.settings import px4_environment
from morphquad_missions.examples import example_text
from support.flying import rotation, stack
from support.processes import HOVERING, Process, wait_for
from support.real_px4 import build_named_by, isolated, px4_running
from support.real_vehicle import Operator, forgiving_airframe

ROLL_AND_INVERTED_HOVER = """\
format: 1
name: Roll and inverted hover
steps:
  - takeoff: {height: 1.5}
  - rotate: {axis: [1, 0, 0], angle: 360}
  - rotate: {axis: [1, 0, 0], angle: -180}
  - hold: {duration: 10}
  - rotate: {axis: [1, 0, 0], angle: 180}
  - land: {}
"""
ROLL, INVERTED = 1, 3
CAMERA_PORT, AGENT_PORT = 14700, 14701
AUTHORS_AIRFRAME = "4229"


@pytest.fixture
def stock():
    return build_named_by("MORPHQUAD_PX4")


@pytest.fixture
def authors():
    return build_named_by("MORPHQUAD_PX4_MORPHEUS")


@contextmanager
def camera_tap():
    """Passes VIO on to the agent, and yields its rows of time and pose, which PX4 cannot bend."""
    rows, stopping = [], threading.Event()

    def relay():
        while not stopping.is_set():
            with suppress(TimeoutError):
                packet = tap.recv(4096)
                tap.sendto(packet, ("127.0.0.1", AGENT_PORT))
                pose = json.loads(packet)
                rows.append([time.time() - pose["age_s"], *pose["position"], *pose["quaternion"]])

    with socket.socket(type=socket.SOCK_DGRAM) as tap:
        tap.bind(("127.0.0.1", CAMERA_PORT))
        tap.settimeout(0.2)
        thread = threading.Thread(target=relay)
        thread.start()
        try:
            yield rows
        finally:
            stopping.set()
            thread.join()


@contextmanager
def under_px4(station, build, mode="onboard", scene=(), **settings):
    folder, path = station.folder, station.folder / "vehicle.yaml"
    sitl = Process(
        folder / "sitl.log", "sitl", *scene, "--out", path, "--airframe", forgiving_airframe(folder)
    )
    station.processes.append(sitl)
    station.serve()
    sitl.wait_for_log("Waiting for PX4")
    text = path.read_text().replace(f":{CAMERA_PORT}", f":{AGENT_PORT}")
    path.write_text(text.replace("mode: onboard", f"mode: {mode}"))
    operator = Operator(station, path)
    with (
        camera_tap() as camera,
        px4_running(build, folder / "px4", px4_environment() | settings) as console,
    ):
        try:
            yield operator, camera, console
        finally:
            print(console.read_text(), sitl.log(), operator.agent.log(), sep="\n")


def rms(errors):
    return math.sqrt(np.mean(np.square(errors)))


@isolated
def test_onboard_mode_rolls_and_hovers_inverted(stock, station, tmp_path):
    with under_px4(station, stock) as (operator, camera, _):
        flight, columns = operator.finish(operator.start(ROLL_AND_INVERTED_HOVER))
    assert flight["summary"]["outcome"] == "completed", flight["summary"]["warnings"]
    assert "crashed" not in (tmp_path / "sitl.log").read_text()

    seen = np.array(camera)
    seen[:, 0] -= datetime.fromisoformat(flight["started_at"]).timestamp()
    wanted, flown = stack(columns, "x y z", "ref_"), stack(columns, "x y z")
    attitudes = [rotation(stack(columns, "qw qx qy qz", prefix)) for prefix in ("ref_", "")]
    turned = np.degrees((attitudes[0].inv() * attitudes[1]).magnitude())
    figures = {}
    for name, step in (("roll", ROLL), ("inverted hover", INVERTED)):
        during = columns["step"] == step
        times, place = columns["t"][during], wanted[during][0]
        poses = seen[(seen[:, 0] >= times[0]) & (seen[:, 0] <= times[-1])]
        nearest = np.searchsorted(columns["t"], poses[:, 0])
        misaimed = attitudes[0][nearest].inv() * rotation(poses[:, 4:])
        figures[name, "PX4"] = (
            rms(np.linalg.norm((flown - wanted)[during], axis=1)),
            rms(turned[during]),
        )
        figures[name, "camera"] = (
            rms(np.linalg.norm(poses[:, 1:4] - place, axis=1)),
            rms(np.degrees(misaimed.magnitude())),
        )
        up = rotation(poses[:, 4:]).apply([0, 0, 1])
        roll = np.degrees(np.unwrap(np.arctan2(-up[:, 1], up[:, 2])))
        if step == ROLL:
            assert roll[-1] - roll[0] == pytest.approx(360, abs=10)
        else:
            assert up[:, 2].max() < -0.95
    for (name, judge), (metres, degrees) in figures.items():
        print(f"{name}, by {judge}: {100 * metres:.1f} cm and {degrees:.2f}° RMSE")
    assert all(metres <= 0.06 and degrees <= 5 for metres, degrees in figures.values())


@isolated
def test_onboard_mode_inspects_the_pipe(stock, station, tmp_path):
    with under_px4(station, stock, scene=["pipe-inspection"]) as (operator, camera, _):
        flight, _ = operator.finish(operator.start(example_text("pipe-inspection")))
    poses = np.array(camera)[:, 1:]
    nose = rotation(poses[:, 3:]).apply([1, 0, 0])
    pitch = abs(np.degrees(np.unwrap(np.arctan2(nose[:, 2], nose[:, 0]))))
    aimed_at = (poses[:, :3] + 0.5 * nose)[(pitch > 10) & (pitch < 710)]
    missed = rms(np.linalg.norm(aimed_at - [1.5, 0, 1.4], axis=1))
    print(f"pipe, by PX4: {flight['summary']}; by camera: {100 * missed:.1f} cm RMSE")
    assert flight["summary"]["outcome"] == "completed", flight["summary"]["warnings"]
    assert "crashed" not in (tmp_path / "sitl.log").read_text()
    assert pitch[-1] == pytest.approx(720, abs=5) and missed <= 0.06


@isolated
def test_the_motors_stop_when_the_agent_is_killed(stock, station, tmp_path):
    with under_px4(station, stock) as (operator, camera, console):
        operator.start(HOVERING)
        operator.wait_until(lambda telemetry: (telemetry["t"] or 0) > 4)
        killed_at, height = time.time(), camera[-1][3]
        operator.agent.kill()
        wait_for(lambda: camera[-1][3] < 0.3, "the vehicle to fall", 10)
        assert "Disarmed by failsafe" in console.read_text()
    # With no thrust at all, the fall of 0.4 m would take 0.29 s.
    fallen_at = next(row[0] for row in camera if row[0] > killed_at and row[3] < height - 0.4)
    delay = fallen_at - killed_at - math.sqrt(2 * 0.4 / 9.81)
    print(f"the fall began {delay:.2f} s after the agent was killed")
    assert height == pytest.approx(0.8, abs=0.1) and 0.1 < delay < 0.5


@isolated
def test_reference_mode_refuses_stock_px4(stock, station, tmp_path):
    with under_px4(station, stock, "reference") as (operator, _, console):
        operator.load(HOVERING)
        wait_for(lambda: "not the MorphQuad authors'" in operator.blocking(), "the refusal")
        assert "not the MorphQuad authors'" in operator.arm()
        assert "Armed" not in console.read_text()


@isolated
def test_reference_mode_recognises_the_authors_firmware(authors, station, tmp_path):
    airframe = {"PX4_SYS_AUTOSTART": AUTHORS_AIRFRAME}
    with under_px4(station, authors, "reference", **airframe) as (operator, _, _):
        operator.load(HOVERING)
        operator.wait_until_ready()
        assert "It suits reference mode." in [each["detail"] for each in operator.checklist()]
