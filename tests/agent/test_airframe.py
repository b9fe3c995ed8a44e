from importlib.resources import files

import pytest

from morphquad_agent.airframe import load_airframe
from morphquad_missions.errors import MissionError

SHIPPED = files("morphquad_agent").joinpath("morphquad.airframe.yaml").read_text()


def test_a_users_copy_replaces_the_shipped_numbers(tmp_path):
    path = tmp_path / "heavy.yaml"
    path.write_text(SHIPPED.replace("mass_kg: 4.56", "mass_kg: 5.2"), "utf-16", newline="\r\n")
    assert load_airframe(path) == load_airframe().model_copy(update={"mass_kg": 5.2})


@pytest.mark.parametrize(
    ("wrong", "words"),
    [("mass_kg: 4560", "cannot lift"), ("mas_kg: 4.56", "mass_kg"), ("mass_kg: 4,56", "comma")],
)
def test_a_mistake_names_its_file_line_and_cause(tmp_path, wrong, words):
    path = tmp_path / "mine.yaml"
    path.write_text(SHIPPED.replace("mass_kg: 4.56", wrong))
    with pytest.raises(MissionError, match=rf"mine.yaml: line \d+.*{words}"):
        load_airframe(path)
