"""Compiled code must follow every change to what it was made from, in real processes."""

import json
import os
import subprocess
import sys
import zipfile
from collections import namedtuple
from pathlib import Path
from types import ModuleType

import numpy as np
import pytest
from uv import find_uv_bin

from morphquad_missions import code_cache
from morphquad_missions.compiled import compiled
from morphquad_missions.fingerprint import fingerprint

HEAD = "from morphquad_missions.compiled import compiled\n"
SOURCES = {
    "constants": "GAIN = 2.0\n",
    "callee": HEAD + "from toy.constants import GAIN\n@compiled\ndef scale(x): return GAIN * x\n",
    "caller": HEAD + "from toy.callee import scale\n@compiled\ndef fly(x): return scale(x) + 1\n",
    "unrelated": "NAME = 1\n",
}
FLY = """
from toy.caller import fly
print([fly(10.0), len(fly.stats.cache_misses)])
"""
COMPILED, LOADED = 1, 0


def fly(folder, first="", **variables):
    """The result, and whether it had to be compiled."""
    paths = [folder / "site", Path(code_cache.__file__).parents[1]]
    environment = {
        "PYTHONPATH": os.pathsep.join(map(str, paths)),
        "NUMBA_CACHE_DIR": str(folder / "cache"),
    }
    output = subprocess.check_output(
        [sys.executable, "-c", first + FLY], cwd=folder, env=environment | variables
    )
    return tuple(json.loads(output))


def install(folder, version, **changes):
    wheel, info = folder / f"toy-{version}-py3-none-any.whl", f"toy-{version}.dist-info"
    files = {f"toy/{name}.py": text for name, text in (SOURCES | changes).items()}
    files[f"{info}/METADATA"] = f"Metadata-Version: 2.1\nName: toy\nVersion: {version}\n"
    files[f"{info}/WHEEL"] = "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n"
    files[f"{info}/RECORD"] = "".join(f"{name},,\n" for name in [*files, f"{info}/RECORD"])
    with zipfile.ZipFile(wheel, "w") as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    command = [find_uv_bin(), "pip", "install", "-q", "--offline", "--no-cache", wheel]
    subprocess.run([*command, "--python", sys.executable, "--target", folder / "site"], check=True)
    # Every version then looks the same from outside, since the changes keep the sizes too.
    for path in (folder / "site" / "toy").glob("*.py"):
        os.utime(path, (1e9, 1e9))


def test_an_upgrade_compiles_again_only_if_the_code_changed(tmp_path):
    install(tmp_path, 1)
    assert fly(tmp_path) == (21, COMPILED)
    install(tmp_path, 2, callee=SOURCES["callee"].replace("* x", "+ x"))
    assert fly(tmp_path) == (13, COMPILED)
    install(tmp_path, 3, unrelated="NAME = 2\n", callee="# A comment.\n" + SOURCES["callee"])
    assert fly(tmp_path) == (21, LOADED)


def test_a_process_that_outlives_an_upgrade_leaves_no_old_code_for_the_new(tmp_path):
    install(tmp_path, 1)
    upgrade = "import toy.constants as old; open(old.__file__, 'w').write('GAIN = 3.0\\n')"
    assert fly(tmp_path, upgrade, PYTHONDONTWRITEBYTECODE="1") == (21, COMPILED)
    assert fly(tmp_path) == (31, COMPILED)


def test_a_damaged_file_is_replaced_and_pruning_takes_only_our_oldest(tmp_path):
    install(tmp_path, 1)
    fly(tmp_path)
    folder = tmp_path / "cache" / "morphquad-kernels"
    (kept,) = folder.glob("fly-*")
    whole = kept.stat().st_size
    os.truncate(kept, whole // 2)
    names = [f"newer-{'a' * 32}.kernel", f"older-{'a' * 32}.kernel", "notes.kernel", "f.py311.nbi"]
    for age, name in enumerate(names):
        with (folder / name).open("w") as file:
            file.truncate(code_cache.MAX_BYTES * 2 // 3)
        os.utime(folder / name, (1e9 - age, 1e9 - age))
    assert fly(tmp_path) == (21, COMPILED)
    assert kept.stat().st_size > whole * 0.9
    assert [name for name in names if not (folder / name).exists()] == [names[1]]


def test_a_place_that_cannot_be_written_is_passed_over(tmp_path, monkeypatch, caplog):
    (tmp_path / "file").touch()
    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path / "file"))
    monkeypatch.setattr(code_cache, "__file__", str(tmp_path / "package" / "code_cache.py"))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "home"))
    choose = code_cache._folder.__wrapped__
    assert choose().is_relative_to(tmp_path / "package")
    monkeypatch.setattr(code_cache, "__file__", str(tmp_path / "file" / "code_cache.py"))
    assert choose().is_relative_to(tmp_path / "home")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "file"))
    monkeypatch.setattr(code_cache, "_folder", choose)
    assert compiled(lambda: 7)() == 7
    assert "Set NUMBA_CACHE_DIR" in caplog.text


def key(source, **names):
    """Of a function that is two calls away from `source`."""
    names |= {"__name__": "toy", "compiled": compiled}
    callers = "@compiled\ndef middle(): return inner()\n@compiled\ndef outer(): return middle()"
    exec(f"@compiled\n{source}\n{callers}", names)
    return fingerprint(names["outer"], (), "processor")


def module_with(**names):
    module = ModuleType("constants")
    vars(module).update(names)
    return module


@pytest.mark.parametrize(
    ("expression", "old", "new"),
    [
        ("X", 1, 1.0),
        ("X", (1.0, (2.0,)), (1.0, (3.0,))),
        ("X", np.zeros(2000), np.eye(2000)[1000]),
        ("X", np.dtype([("a", "f8"), ("b", "f8")]), np.dtype([("b", "f8"), ("a", "f8")])),
        ("X(1, 2)", namedtuple("Pair", "a b"), namedtuple("Pair", "b a")),
        ("X(1.0)", np.sin, np.cos),
        ("X.GAIN", module_with(GAIN=1), module_with(GAIN=2)),
        ("[X for _ in range(2)]", 1, 2),
    ],
)
def test_the_key_follows_the_values_that_callees_read(expression, old, new):
    source = f"def inner(): return {expression}"
    assert key(source, X=old) == key(source, X=old, UNUSED=1) != key(source, X=new)


def test_the_key_follows_defaults_and_literals_and_survives_recursion():
    sources = ["(a=1): return 5", "(a=2): return 5", "(a=1): return 6", "(a=1): return outer()"]
    assert len({key(f"def inner{source}") for source in sources}) == len(sources)


def test_a_value_that_cannot_be_followed_is_refused():
    with pytest.raises(TypeError, match=r"toy\.inner uses helper, a function"):
        key("def inner(): return helper()", helper=lambda: 1)
