"""The shipped files agree with the code that they serve."""

import configparser
from pathlib import Path

import pytest
import typer
from pymavlink.dialects.v20 import common as mavlink

from morphquad_agent.vehicles.px4.parameters import FLOWN_GAINS, requirements
from morphquad_backend.cli import app

DEPLOY = Path(__file__).parents[3] / "deploy"


def wanted(mode, vio):
    return {each.name: each.value for each in requirements(mode, vio)}


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("onboard", wanted("onboard", True)),
        ("reference", wanted("reference", True)),
        (
            "reference-mavros",
            {k: v for k, v in wanted("reference", True).items() if k != "COM_OF_LOSS_T"}
            | wanted("reference", False),
        ),
        ("reference-gains", FLOWN_GAINS),
        ("position", wanted("position", False)),
    ],
)
def test_each_parameter_file_is_what_its_mode_requires(name, values):
    lines = (DEPLOY / f"px4-{name}.params").read_text().splitlines()
    rows = [line.split("\t") for line in lines if not line.startswith("#")]
    kinds = {int: mavlink.MAV_PARAM_TYPE_INT32, float: mavlink.MAV_PARAM_TYPE_REAL32}
    assert sorted((name, float(value), int(kind)) for _, _, name, value, kind in rows) == sorted(
        (name, pytest.approx(value), kinds[type(value)]) for name, value in values.items()
    )


def test_the_unit_starts_the_agent_with_options_that_it_has():
    unit = configparser.ConfigParser(interpolation=None)
    unit.read(DEPLOY / "morphquad-agent.service")
    _, name, *arguments = unit["Service"]["ExecStart"].split()
    given = typer.main.get_command(app).commands[name].make_context(name, arguments).params
    assert (name, str(given["vehicle"])) == ("agent", "vehicle.yaml")
