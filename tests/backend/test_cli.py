import json
import socket
import subprocess
import sys

import numpy as np
import pytest

from support.processes import HOP, morphquad

SLIDE = """\
format: 1
name: Slide
start: {position: [0, 0, 1]}
steps:
  - move: {position: [2, 0, 1], rpy: [0, 0, 360], duration: 250}
"""


@pytest.fixture
def mission(tmp_path):
    path = tmp_path / "mission.yaml"
    path.write_text(HOP)
    return path


def assert_unusable(result, *words):
    assert (result.returncode, result.stdout) == (2, ""), result.stderr
    assert "Traceback" not in result.stderr
    for word in words:
        assert word in result.stderr


def test_help_imports_nothing_heavy():
    heavy = "{'numpy', 'pydantic', 'fastapi'} & set(sys.modules)"
    code = f"import sys, morphquad_backend.cli; print({heavy})"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
    assert morphquad("--version").stdout.startswith("morphquad ")


def test_plan_writes_the_quintic_at_100_hz_and_prints_its_notes(mission, tmp_path):
    mission.write_text(SLIDE)
    result = morphquad("plan", mission, "--csv", tmp_path / "plan.csv")
    assert result.returncode == 0 and "line 5" in result.stderr and "rotate" in result.stderr
    table = np.genfromtxt(tmp_path / "plan.csv", delimiter=",", names=True)
    np.testing.assert_array_equal(table["t"], np.arange(25_001) / 100)
    u = table["t"] / 250
    np.testing.assert_allclose(table["ref_x"], 2 * (10 * u**3 - 15 * u**4 + 6 * u**5), atol=1e-9)


def test_a_bad_mission_names_its_line_and_leaves_the_output_alone(mission, tmp_path):
    mission.write_text(HOP.replace("rpy", "rpi"))
    out = tmp_path / "plan.csv"
    out.write_text("kept")
    assert_unusable(morphquad("plan", mission, "--csv", out), "mission.yaml: line 5", "rpy")
    assert out.read_text() == "kept"


def test_unusable_paths_and_names(mission, tmp_path):
    nowhere = tmp_path / "missing" / "out.csv"
    assert_unusable(morphquad("plan", "pipe-inspection", "--csv", nowhere), "cannot write")
    assert_unusable(morphquad("plan", mission, "--csv", mission), "the mission itself")
    assert_unusable(morphquad("simulate", "pipe"), "no such file", "pipe-inspection")
    assert_unusable(morphquad("simulate", mission, "--profile", "fast"), "min-norm")
    assert_unusable(morphquad("serve", "--port", 0, "--data", mission), "cannot keep data")


def test_simulate_prints_the_rmse_of_its_trace(mission, tmp_path):
    result = morphquad("simulate", mission, "--json", "--csv", tmp_path / "trace.csv")
    summary = json.loads(result.stdout)
    assert (result.returncode, summary["outcome"]) == (0, "completed")
    trace = np.genfromtxt(tmp_path / "trace.csv", delimiter=",", names=True)
    rmse = [np.sqrt(np.mean((trace[axis] - trace[f"ref_{axis}"]) ** 2)) for axis in "xyz"]
    assert summary["position_rmse_m"] == pytest.approx(rmse)


def test_a_busy_port(server, tmp_path):
    result = morphquad("up", "--no-browser", "--port", server.port, "--data", tmp_path)
    assert_unusable(result, f"port {server.port} is in use")


def test_a_wrong_token(server, mission, tmp_path):
    for command in (["fly", mission], ["agent", "--data", tmp_path]):
        assert_unusable(morphquad(*command, "--server", server.url, token="x"), "MORPHQUAD_TOKEN")


def test_no_vehicle(server, mission):
    result = morphquad("fly", mission, "--server", server.url, "--wait", 0, "--json")
    assert_unusable(result, "none is connected")


def test_no_server(mission):
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{silent.getsockname()[1]}"
        result = morphquad("fly", mission, "--server", address, "--wait", 0)
    assert_unusable(result, f"cannot reach the server at http://{address}")


def test_a_truth_file_and_a_rate_reach_the_simulator(mission, tmp_path):
    (truth := tmp_path / "truth.yaml").write_text("format: 1\nvehicle: {rotor_gains: [0, 0, 0, 0]}")
    mission.write_text(SLIDE)
    csv = tmp_path / "flight.csv"
    result = morphquad("simulate", mission, "--truth", truth, "--rate", "250", "--csv", csv)
    assert result.returncode == 1 and "crashed" in result.stdout
    assert np.diff(np.loadtxt(csv, delimiter=",", skiprows=1, usecols=0)) == pytest.approx(0.004)

    truth.write_text("format: 1\nvehicle: {mass_kg: 0}")
    assert_unusable(morphquad("simulate", mission, "--truth", truth), "truth.yaml", "2", "mass_kg")
    assert_unusable(morphquad("simulate", mission, "--rate", "nan"), "--rate")
    assert_unusable(morphquad("agent", "--vehicle", mission, "--truth", truth), "simulated")
