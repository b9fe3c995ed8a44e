import json
from pathlib import Path

import pytest
from jsonschema import Draft202012Validator
from ruamel.yaml import YAML

from morphquad_missions.errors import MissionError
from morphquad_missions.examples import example_names, example_text
from morphquad_missions.reader import parse_mission
from morphquad_missions.schema import mission_schema

PUBLISHED = Path(__file__).parents[2] / "docs" / "mission.schema.json"


def test_the_published_schema_is_current():
    assert json.loads(PUBLISHED.read_bytes()) == mission_schema(), "Run `make schema`."


def test_it_is_a_valid_schema_that_accepts_the_examples():
    Draft202012Validator.check_schema(mission_schema())
    for name in example_names():
        Draft202012Validator(mission_schema()).validate(YAML(typ="safe").load(example_text(name)))


@pytest.mark.parametrize(
    "change",
    [
        {"format": 2},
        {"title": "x"},
        {"steps": []},
        {"steps": [{"fly": {}}]},
        {"steps": [{"hold": {}, "land": {}}]},
        {"steps": [{"hold": {"duration": 0}}]},
        {"steps": [{"move": {"position": [1, 2]}}]},
        {"steps": [{"setpoints": [{"position": [1, 2, 3]}]}]},
        {"scene": [{"id": "a", "type": "pipe"}]},
        {"scene": [{"id": "a", "from": [0, 0, 0], "to": [1, 0, 0]}]},
    ],
)
def test_it_refuses_what_the_reader_refuses(change):
    mission = {"format": 1, "steps": [{"land": {}}], **change}
    assert not Draft202012Validator(mission_schema()).is_valid(mission)
    with pytest.raises(MissionError):
        parse_mission(json.dumps(mission))
