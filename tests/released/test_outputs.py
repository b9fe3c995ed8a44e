"""What a release wrote for other programs: we still read it, or still write the same fields."""

import json
import zipfile

import pytest
from typer.testing import CliRunner

from morphquad_agent.experiments import running
from morphquad_agent.experiments.measuring import Measurement
from morphquad_agent.experiments.targets import judge
from morphquad_backend.cli import app
from morphquad_backend.reports import experiments
from support.releases import assert_holds, each_release, stored_json


def printed(*arguments):
    result = CliRunner().invoke(app, [*map(str, arguments), "--json"])
    assert result.exit_code == 0, result.output
    return json.loads(result.stdout)


@each_release
@pytest.mark.parametrize(
    "files", ["flight.csv", "flight.mcap", "flight.tum --reference flight.reference.tum"]
)
def test_its_exports_give_its_figures(release, files, tmp_path, monkeypatch):
    zipfile.ZipFile(release / "exports.zip").extractall(tmp_path)
    monkeypatch.chdir(tmp_path)
    summary, expected = printed("analyze", *files.split()), stored_json(release, "flight.json")
    for key in ("position_rmse_m", "attitude_rmse_deg"):
        assert summary[key] == pytest.approx(expected["summary"][key], rel=1e-4)


@each_release
def test_its_measurements_give_the_same_experiments_json(release, tmp_path, monkeypatch):
    expected = stored_json(release, "experiments.json")
    measured = [Measurement(**each) for each in expected["measurements"]]
    results = running.Results(measured, judge(measured), {})
    monkeypatch.setattr(running, "run_trials", lambda *_: results)
    monkeypatch.setattr(experiments, "experiments_report", lambda *_: "")
    assert_holds(printed("experiments", "--quick", "--out", tmp_path / "report.html"), expected)
