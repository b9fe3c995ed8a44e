"""Mistakes in a mission file get their line, their field and a suggestion."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from morphquad_missions.errors import MissionError, Problem
from morphquad_missions.examples import example_names, example_text
from morphquad_missions.reader import load_mission, locate, parse_mission

HEAD = "format: 1\nsteps:\n  - takeoff: {}\n"
PIPE = "from: [0, 0, 1], to: [1, 0, 1]"


def problems_of(text):
    with pytest.raises(MissionError) as refusal:
        parse_mission(text)
    return refusal.value.problems


@pytest.mark.parametrize(
    ("tail", "line", "field", "message", "suggestion"),
    [
        ("  - move: {duraton: 2}", 4, "steps[1].move.duraton", "not known", "`duration`?"),
        ("  - hold: {speed: 2}", 4, "steps[1].hold.speed", "not known", "one of: duration"),
        ("  - rotate: {axis: [0, 0, 1], angel: 9}", 4, "steps[1].rotate.angel", "angel", "`angle`"),
        ("  - mvoe: {}", 4, "steps[1].mvoe", "mvoe", "`move`"),
        ("Name: x", 4, "Name", "not known", "`name`"),
        (
            "  - hold:\n      duration: 1\n      duration: 2",
            6,
            "steps[1].hold.duration",
            "line 5",
            "Remove",
        ),
        ("steps: []", 4, "steps", "repeated", "Remove"),
        ("  - hold: {duration: .nan}", 4, "steps[1].hold.duration", "finite", "number"),
        ("  - hold: {duration: 'NaN'}", 4, "steps[1].hold.duration", "finite", "number"),
        ("  - move: {rpy: [0, 1e999, 0]}", 4, "steps[1].move.rpy[1]", "finite", "number"),
        ("  - hold: {duration: true}", 4, "steps[1].hold.duration", "'true'", "number"),
        ("  - hold: {duration: 0x10}", 4, "steps[1].hold.duration", "'0x10'", "decimal"),
        ("  - hold: {duration: 5 s}", 4, "steps[1].hold.duration", "'5 s'", "unit"),
        ("  - hold: {duration: [5]}", 4, "steps[1].hold.duration", "a list", "number"),
        ("  - hold: {duration: 7201}", 4, "steps[1].hold.duration", "7201", "at most 7200"),
        ("  - hold:\n      duration: 1:30", 5, "steps[1].hold.duration", "'1:30'", "seconds"),
        ("  - hold: {duration: 1:30}", 4, "", "colon", "seconds"),
        ("  - hold: 5", 4, "steps[1].hold", "group of keys", "key: value"),
        ("  - move: {position: [1]}", 4, "steps[1].move.position", "3 values", "exactly 3"),
        ("  - move: {position: [1, 2, 3, 4]}", 4, "steps[1].move.position", "found 4", "exactly 3"),
        (
            "  - move: {position: [1, null, 3]}",
            4,
            "steps[1].move.position[1]",
            "no value",
            "number",
        ),
        ("disturbances:\n  - impulse:", 5, "disturbances[0].impulse.impulse", "missing", "Add"),
        ("name: !%ED%A0%80 x", 4, "", "not UTF-8", "Remove the tag"),
        ("start: {position: [0, 0, 20000]}", 4, "start.position", "10000 m above", "metres"),
        ("  - rotate: {axis: [0, 0, 1]}", 4, "steps[1].rotate.angle", "missing", "Degrees"),
        (
            "  - rotate: {axis: [0, 0, 1], angle: 9, frame: word}",
            4,
            "steps[1].rotate.frame",
            "'word'",
            "`world`",
        ),
        (
            "  - setpoints:\n    - {t: 3}\n    - {t: 2}",
            6,
            "steps[1].setpoints[1].t",
            "forward",
            "more than 3",
        ),
        (
            "  - setpoints:\n    - {t: 3, pos: [0, 0, 1]}",
            5,
            "steps[1].setpoints[0].pos",
            "pos",
            "`position`",
        ),
        ("  - setpoints: []", 4, "steps[1].setpoints", "0 entries", "at least 1"),
        (f"scene:\n- {{id: a, type: pip, {PIPE}}}", 5, "scene[0].type", "'pip'", "`pipe`"),
        (f"scene:\n- {{id: a, {PIPE}}}", 5, "scene[0].type", "missing", "pipe, box"),
        (
            f"scene:\n- {{id: a, type: pipe, {PIPE}, size: 1}}",
            5,
            "scene[0].size",
            "size",
            "diameter",
        ),
        (
            "scene:\n- {id: a, type: pipe, from_: [0, 0, 1], to: [1, 0, 1]}",
            5,
            "scene[0].from_",
            "from_",
            "`from`",
        ),
        ("\t- land: {}", 4, "", "tab", "spaces"),
        ('name: "a\\0"', 4, "name", "control character", "backslash"),
        ("// a note\nname: x", 4, "", "comment", "#"),
        ("format2: 1", 4, "format2", "not known", "`format`"),
        ("name: 'open", 4, "", "never closed", "quote"),
        ("name: Pipe: north", 4, "", "key cannot start", "Quote"),
        ("name: !!python/name:os.getcwd ''", 4, "name", "tag", "Remove"),
        ("---\nformat: 1", 5, "", "second document", "one"),
        ("start: &a {position: *a}", 4, "start.position", "alias", "&name"),
        ("start: {<<: 3}", 4, "start.<<", "merged", "*name"),
    ],
)
def test_a_mistake_is_named_once_in_its_place(tail, line, field, message, suggestion):
    (problem,) = problems_of(HEAD + tail)
    assert (problem.line, problem.field) == (line, field)
    assert message in problem.message
    assert suggestion in problem.suggestion


@pytest.mark.parametrize(
    "step",
    [
        "hold:\n      duration: 30,5",
        "hold: {duration: '30,5'}",
        "hold: {duration: 2,5}",
        "move: {duration: 2,5, position: [0, 0, 1]}",
        "move: {position: [1,5, 0, 2]}",
        "move: {position: [1,5,0,2]}",
        "move: {position: [1,5, 2]}",
        "move: {position: [1,05,2]}",
        "move: {position: [0, -1,5]}",
        "move: {position: [1,5; 0; 2]}",
        "move: {position: [1,5; 0,5; 2]}",
        "move: {position: [1,5 0 2]}",
        "move: {quaternion: [0,7,0,7]}",
        "move:\n      position:\n        - 1,5\n        - 0\n        - 2",
    ],
)
def test_a_decimal_comma_is_named(step):
    (problem,) = problems_of(f"{HEAD}  - {step}")
    assert "decimal comma" in str(problem)
    assert problem.field.startswith("steps[1].")


def test_a_decimal_comma_in_json_is_named():
    (problem,) = problems_of('{"format": 1,\n"steps": [{"hold": {"duration": 2,5}}]}')
    assert (problem.line, problem.field) == (2, "steps[0].hold.duration")
    assert "'2,5'" in problem.message


@pytest.mark.parametrize("typed", ["[1,5,2]", "[1, 5, 2]", "[1.0,5, 2]", "[1,5.0,2]"])
def test_plain_commas_separate_values(typed):
    assert parse_mission(f"{HEAD}  - move: {{position: {typed}}}").steps[1].position == (1, 5, 2)


@pytest.mark.parametrize(
    ("typed", "meant"),
    [("1e3", 1000), ("1.5E+2", 150), ("010", 10), ("08", 8), ("+.5", 0.5), ("\u22122", -2)],
)
def test_numbers_are_decimal(typed, meant):
    mission = parse_mission(f"{HEAD}  - rotate: {{axis: [0, 0, 1], angle: {typed}}}")
    assert mission.steps[1].angle == meant


@pytest.mark.parametrize("typed", ["2024", "no", "true", "010", "1.10", "1e3", "NaN", "2024-05-01"])
def test_text_stays_as_typed(typed):
    mission = parse_mission(f"{HEAD}name: {typed}\nscene: [{{id: {typed}, type: pipe, {PIPE}}}]")
    assert mission.name == mission.scene[0].id == typed


def test_null_means_unset():
    assert parse_mission(HEAD + "scene:\nname: null\nstart: {rpy: ~}") == parse_mission(HEAD)


def test_anchors_and_merge_keys():
    steps = parse_mission(
        HEAD
        + "  - move: &out {position: &p [1, 2, 3], duration: 4}\n"
        + "  - move: {duration: 9, <<: [*out, {position: [0, 0, 0], rpy: *p}]}\n"
    ).steps
    assert (steps[2].position, steps[2].rpy, steps[2].duration) == ((1, 2, 3), (1, 2, 3), 9)


def test_a_newer_format_is_the_only_complaint():
    (problem,) = problems_of("# new\nformat: 2\nlegs: []")
    assert (problem.line, problem.field) == (2, "format")
    assert "Update" in problem.suggestion


def test_an_unknown_format_names_the_known_one():
    (problem,) = problems_of("format: one\nsteps: [land: {}]")
    assert problem.suggestion == "Choose one of: 1."


def test_a_missing_format_shows_the_line_to_add():
    (problem,) = problems_of("steps: [land: {}]")
    assert (problem.line, problem.suggestion) == (1, "Add `format: 1`.")


def test_problems_come_in_file_order_and_are_capped():
    problems = problems_of(HEAD + "  - hold: {duration: x}\n" * 50)
    assert [problem.line for problem in problems] == [*range(4, 24), None]


@pytest.mark.parametrize("text", ["", "# nothing", "[1, 2]", "some words"])
def test_other_files_are_told_what_a_mission_is(text):
    (problem,) = problems_of(text)
    assert "format: 1" in problem.suggestion


def test_errors_name_the_file(tmp_path):
    with pytest.raises(MissionError, match=r"absent\.yaml: the file cannot be read"):
        load_mission(tmp_path / "absent.yaml")
    (tmp_path / "bad.yaml").write_text(HEAD + "nme: x")
    with pytest.raises(MissionError, match=r"bad\.yaml: line 4, nme"):
        load_mission(tmp_path / "bad.yaml")


def test_locate_finds_a_field_or_what_surrounds_it():
    paths = [("steps", 1, "move", "rpy"), ("steps", 1, "move", "duration"), ()]
    located = locate(
        [Problem("x", path) for path in paths], HEAD + "  - move:\n      rpy: [0, 0, 1]"
    )
    assert [(p.line, p.column) for p in located] == [(5, 7), (4, 5), (None, None)]


def test_every_example_reads():
    assert "pipe-inspection" in example_names()
    for name in example_names():
        assert parse_mission(example_text(name)).steps


@pytest.mark.parametrize("name", ["pipe-inspektion", "../examples/pipe-inspection"])
def test_only_listed_examples_are_read(name):
    with pytest.raises(MissionError, match="`pipe-inspection`"):
        example_text(name)


SLIPS = [*"[]{}:,-&*!?|>#'\"\t\n 0x", "", "<<: ", "null", ".nan", "- ", "[]", "{}", "&a ", "*a "]


@settings(derandomize=True, max_examples=300, deadline=None, database=None)
@given(st.lists(st.tuples(st.floats(0, 1), st.integers(0, 8), st.sampled_from(SLIPS)), max_size=3))
def test_any_slip_is_read_or_refused_with_a_line(slips):
    text = example_text("pipe-inspection")
    for share, length, slip in slips:
        at = int(share * len(text))
        text = text[:at] + slip + text[at + length :]
    try:
        assert parse_mission(text).steps
    except MissionError as error:
        assert error.problems[0].line
        assert error.problems[0].suggestion
