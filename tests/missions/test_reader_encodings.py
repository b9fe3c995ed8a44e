"""A file as people really save it reads like a clean one."""

import json

import pytest

from morphquad_missions.errors import MissionError
from morphquad_missions.reader import load_mission, parse_mission

CLEAN = """\
format: 1
name: Rohrprüfung 90°
steps:
  - move:
      position: [1.5, -2, 1000]

  - land: {}
"""
DATA = {
    "format": 1,
    "name": "Rohrprüfung 90°",
    "steps": [{"move": {"position": [1.5, -2, 1000]}}, {"land": {}}],
}
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(tmp_path, encoding, line_end):
    file = tmp_path / "mission.yaml"
    file.write_bytes(CLEAN.replace("\n", line_end).encode(encoding))
    mission = load_mission(file)
    assert mission.name == DATA["name"]
    assert mission == parse_mission(CLEAN)


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Осмотр трубы на северной стороне", "cp1251"), ("北側の配管を点検する", "cp932")],
)
def test_other_windows_code_pages(name, encoding):
    assert parse_mission(CLEAN.replace(DATA["name"], name).encode(encoding)).name == name


@pytest.mark.parametrize(
    "text",
    [
        "\ufeff" + CLEAN,
        CLEAN + "\x1a",
        f"```yaml\n{CLEAN}```\n",
        CLEAN.replace("format: 1", "format: '1'"),
        CLEAN.encode() + "# 5 \xb0C".encode("cp1252"),
        f"%YAML 1.2\n---\n{CLEAN}---\n",
        CLEAN.replace(" ", "\xa0"),
        CLEAN.replace(" ", "\xa0").encode("cp1252"),
        (CLEAN + "# “Ä” – 90°…").encode("cp1252"),
        CLEAN.replace("move", "move\u200b"),
        CLEAN.replace("\n", " \t\n"),
        CLEAN.replace("1000", "1e3"),
        json.dumps(DATA),
        json.dumps(DATA, separators=(",", ":")),
        "\t" + json.dumps(DATA, indent="\t"),
    ],
)
def test_ways_of_typing(text):
    assert parse_mission(text) == parse_mission(CLEAN)


def test_json_escapes():
    name = 'Drone 🚁 "a/b" \\ud83d\\ude81'
    assert parse_mission(json.dumps({**DATA, "name": name})).name == name


@pytest.mark.parametrize(
    "content", [b"PK\x03\x04\x14\x00", CLEAN.encode("utf-16")[:-1], CLEAN + "# \ud800"]
)
def test_what_is_not_text_is_refused(content):
    with pytest.raises(MissionError, match="UTF-8"):
        parse_mission(content)


def test_a_code_page_that_cannot_be_told_is_not_guessed():
    with pytest.raises(MissionError, match=r"line 2.*code page.*UTF-8"):
        parse_mission(CLEAN.replace(DATA["name"], "编搀袄惶").encode("gbk"))
