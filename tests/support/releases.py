"""The samples of what each release stored and offered. Add a folder for each; never edit a file."""

import json
from pathlib import Path

import pytest

RELEASES = sorted((Path(__file__).parents[1] / "released").glob("[0-9]*"))
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)


def stored_json(release, name):
    return json.loads((release / name).read_text(encoding="utf-8"))


def assert_holds(found, expected):
    """A later release may add fields."""
    if isinstance(expected, dict):
        for key, value in expected.items():
            assert_holds(found[key], value)
    elif isinstance(expected, list):
        for pair in zip(found, expected, strict=True):
            assert_holds(*pair)
    else:
        assert found == expected
