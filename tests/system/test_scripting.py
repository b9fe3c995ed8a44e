"""The public Python API, against a real station."""

import json
import runpy
from pathlib import Path

import numpy as np
import pytest

import morphquad
from support import processes

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.mark.parametrize("name", ["inspect_pipe", "turn_valve", "perch"])
def test_an_example_flies(running, monkeypatch, name):
    monkeypatch.setenv("MORPHQUAD_TOKEN", running.token)
    monkeypatch.setattr("sys.argv", [name, running.url])
    script = runpy.run_path(str(EXAMPLES / f"{name}.py"))
    station, flight = script["station"], script["flight"]
    assert flight.summary.outcome == "completed" and station.flights()[0] == flight
    table = station.table(flight.id)
    rmse = np.sqrt(np.mean(np.subtract(table["x"], table["ref_x"]) ** 2))
    assert rmse == pytest.approx(flight.summary.position_rmse_m[0])


def test_a_refusal_carries_its_findings(running, tmp_path):
    mission, path = morphquad.Mission("Hasty").move([0, 0, 2], duration=0.3), tmp_path / "m.yaml"
    with pytest.raises(morphquad.CheckFailed, match="thrust") as refusal:
        morphquad.Station(running.url, running.token).upload(mission)
    assert refusal.value.report == morphquad.check(mission)
    mission.save(path)
    result = processes.morphquad("fly", path, "--server", running.url, "--json")
    assert result.returncode == 1 and "[thrust]" in result.stderr
    assert "thrust" in [finding["code"] for finding in json.loads(result.stdout)["findings"]]


def test_a_mission_is_saved_loaded_and_extended(tmp_path):
    path = tmp_path / "m.yaml"
    morphquad.Mission("no: 1").move(np.array([0, 0, 1.5])).save(path)
    built = morphquad.Mission("no: 1").move([0.0, 0.0, 1.5]).land()
    assert morphquad.Mission.load(path).land().to_yaml() == built.to_yaml()
    with pytest.raises(morphquad.MissionError, match="duration"):
        built.hold(-1).save(path)
    assert "hold" not in path.read_text()
