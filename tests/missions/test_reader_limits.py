import pytest

from morphquad_missions.documents.decoding import MAX_BYTES
from morphquad_missions.errors import MissionError
from morphquad_missions.reader import load_mission, parse_mission

SMALL = "format: 1\nsteps: [land: {}]\n#"


def test_the_size_limit_counts_bytes(tmp_path):
    file = tmp_path / "big.yaml"
    file.write_bytes(SMALL.ljust(MAX_BYTES, "x").encode())
    assert load_mission(file) == parse_mission(SMALL)
    file.write_bytes(SMALL.ljust(MAX_BYTES + 1, "x").encode())
    with pytest.raises(MissionError, match="10 MB"):
        load_mission(file)
    with pytest.raises(MissionError, match="10 MB"):
        parse_mission(SMALL + "é" * (MAX_BYTES // 2))


@pytest.mark.parametrize(
    "text",
    [
        "[" * 1_000_000,
        "{a: " * 100_000,
        "- " * 100_000,
        "- &a0 []\n" + "".join(f"- &a{n + 1} [*a{n}]\n" for n in range(100)),
    ],
    ids=["lists", "groups", "block lists", "aliases"],
)
def test_nesting_is_bounded(text):
    with pytest.raises(MissionError, match="32 levels"):
        parse_mission(text)


@pytest.mark.parametrize(
    "text",
    [
        "- &a0 [x]\n" + "".join(f"- &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(12)),
        "- &a0 {x: 1}\n" + "".join(f"- &a{n + 1} {{<<: [{f'*a{n}, ' * 9}]}}\n" for n in range(12)),
        f"- &a {'x' * 100_000}\n" + "- *a\n" * 1000,
    ],
    ids=["lists", "merges", "long text"],
)
def test_alias_expansion_is_bounded(text):
    with pytest.raises(MissionError, match="aliases repeat more than"):
        parse_mission(text)


def test_a_huge_value_makes_a_short_message():
    with pytest.raises(MissionError) as refusal:
        parse_mission(f"format: 1\nsteps:\n- hold: {{duration: {'9' * 100_000}x}}")
    assert len(str(refusal.value)) < 300


def test_tens_of_thousands_of_setpoints():
    points = "".join(f"  - {{t: {n / 10}, position: [{n}, 0, 1]}}\n" for n in range(1, 20_001))
    (step,) = parse_mission("format: 1\nsteps:\n- setpoints:\n" + points).steps
    assert len(step.root) == 20_000
    assert (step.root[-1].t, step.root[-1].position) == (2000, (20_000, 0, 1))
