"""The shipped files agree with the code that they serve."""

import configparser
from pathlib import Path

import typer
from pymavlink.dialects.v20 import common as mavlink

from morphquad_agent.vehicles.px4.parameters import requirements
from morphquad_backend.cli import app

DEPLOY = Path(__file__).parents[3] / "deploy"


def test_the_parameter_file_is_what_onboard_mode_requires():
    lines = (DEPLOY / "px4-onboard.params").read_text().splitlines()
    rows = [line.split("\t") for line in lines if not line.startswith("#")]
    kinds = {int: mavlink.MAV_PARAM_TYPE_INT32, float: mavlink.MAV_PARAM_TYPE_REAL32}
    assert sorted((name, float(value), int(kind)) for _, _, name, value, kind in rows) == sorted(
        (each.name, each.value, kinds[type(each.value)]) for each in requirements("onboard", True)
    )


def test_the_unit_starts_the_agent_with_options_that_it_has():
    unit = configparser.ConfigParser(interpolation=None)
    unit.read(DEPLOY / "morphquad-agent.service")
    _, name, *arguments = unit["Service"]["ExecStart"].split()
    given = typer.main.get_command(app).commands[name].make_context(name, arguments).params
    assert (name, str(given["vehicle"])) == ("agent", "vehicle.yaml")
