import json
import re

import pytest
from typer.testing import CliRunner

from morphquad_agent.experiments import targets, trials
from morphquad_backend.cli import app
from morphquad_backend.reports import page
from support.processes import morphquad


@pytest.fixture
def run(monkeypatch, tmp_path):
    """The command, cut down to the flights that the report plots."""
    plotted = [trial for trial in trials.plan_trials(1, quick=True) if trial.plotted]
    monkeypatch.setattr(trials, "plan_trials", lambda seeds, quick: plotted)
    monkeypatch.chdir(tmp_path)
    return lambda *options: CliRunner().invoke(app, ["experiments", "--quick", *options])


def test_it_prints_json_and_writes_a_standalone_report(run, tmp_path):
    result = run("--json", "--jobs", "2")
    assert result.exit_code == 0, result.output
    summary = json.loads(result.stdout)
    assert (summary["format"], summary["met"], len(summary["measurements"])) == (1, True, 5)

    report = (tmp_path / "experiments.html").read_text(encoding="utf-8")
    body = report[report.rindex("<body>") :]
    assert body.count("Plotly.newPlot") == 3
    assert not re.search(r"<script[^>]* src=", body)
    peak = next(row for row in summary["targets"] if row["experiment"] == "tether")
    assert f"pass {peak['scores']['default']['worst']:.2f} cm" in body


def test_a_missed_target_exits_1_and_still_reports(run, monkeypatch, tmp_path):
    strict = targets.Experiment("tether", "Pull", (targets.Target("peak", "peak_cm", "cm", 0.01),))
    monkeypatch.setattr(targets, "EXPERIMENTS", (strict,))
    result = run("--jobs", "1", "--out", "missed.html")
    assert result.exit_code == 1
    assert re.search(r"Pull +peak +≤ 0.01 cm +MISS", result.stdout)
    assert "meets 0 of 1 targets" in (tmp_path / "missed.html").read_text(encoding="utf-8")


def test_an_unwritable_report_is_refused_before_flying(tmp_path):
    result = morphquad("experiments", "--out", str(tmp_path / "absent" / "report.html"))
    assert (result.returncode, result.stdout) == (2, "")
    assert "cannot write" in result.stderr
    assert "Flying" not in result.stderr


def test_text_stays_text_in_a_report():
    text = '"><img src=x>'
    table = page.table([text], [[text], [page.Cell(text, hint=text)]])
    assert "<img src=x>" not in page.page(text, page.section(text, page.paragraph(text), table))
