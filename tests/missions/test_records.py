import pickle
import re
from pathlib import Path

import numba
import numpy as np
import pytest
from mypy import api

from morphquad_missions.compiled import compiled
from morphquad_missions.fingerprint import fingerprint
from morphquad_missions.records import Floats, Record, Records


class Brake(Record):
    force: float = 2.0


class Wheel(Record):
    angle: float = 0.0
    hub: Floats = Floats(3)
    brake: Brake = Brake()


@compiled
def spin(wheel, others):
    wheel.angle += wheel.brake.force
    for other in others:
        other.hub[2] = wheel.hub[0]


def test_python_and_compiled_code_share_the_memory():
    wheel, others = Wheel(hub=(5, 0, 0)), Wheel.array(4)
    hub = others[2].hub
    spin(wheel, others[::2])
    spin(others[1], others[:0])
    assert wheel.angle == 2 and hub.tolist() == [0, 0, 5]
    assert others.each.angle.tolist() == [0, 2, 0, 0]


def test_assigning_copies_into_the_record():
    wheel, brake, wheels = Wheel(), Brake(force=7), Wheel.array(2)
    hub = wheel.hub
    wheel.hub, wheel.brake, wheels.each.brake = 1, brake, brake
    brake.force = 0
    assert hub.tolist() == [1, 1, 1] and wheel.brake.force == wheels[-1].brake.force == 7


def test_arrays_keep_their_kind_when_they_are_cut_joined_or_pickled():
    wheels = Wheel.array_of(Wheel(angle=angle) for angle in range(3))
    both = Records.joined([wheels[wheels.each.angle > 1], Wheel.array_of([]), wheels.copy()])
    both, last = pickle.loads(pickle.dumps((both, wheels[-1])))
    assert [wheel.angle for wheel in both] == [2, 0, 1, 2] and last.angle == 2


def test_a_wrong_declaration_or_keyword_is_refused():
    with pytest.raises(TypeError, match="no field 'angel'"):
        Wheel(angel=1)
    for names, words in (({}, "needs a default"), ({"fill": 0.0}, "already uses")):
        with pytest.raises(TypeError, match=words):
            type("Tank", (Record,), {"__annotations__": {"fill": float}, **names})


def test_the_cache_key_follows_the_fields_of_a_nested_record():
    def declare(**fields):
        return type("Same", (Record,), {"__annotations__": dict.fromkeys(fields), **fields})

    def keys(**fields):
        kind = declare(inner=declare(**fields)())
        return [fingerprint(spin, (numba.typeof(each),), "") for each in (kind(), kind.array(1))]

    forms = [keys(a=0, b=0), keys(b=0, a=0), keys(a=0, c=0), keys(a=0, b=Floats(1))]
    assert len(np.unique(forms)) == 8 and keys(a=0, b=0) == forms[0]


MISTAKES = """
from morphquad_missions.compiled import compiled
from morphquad_missions.records import Records
from morphquad_missions.reference import Reference

@compiled
def use(one: Reference, many: Records[Reference]) -> None:
    one.position = (0, 0, many[0].intent.limit)
    Reference(push=many.each.push[0])
    one.positon[0] = 1  # wrong
    one.intent.stpe = 1  # wrong
    many[0].psuh  # wrong
    many.each.intent.mdoe  # wrong
    Reference(positon=0)  # wrong
    one["position"]  # wrong
    many["position"]  # wrong
"""


def test_mypy_catches_a_misspelt_field(monkeypatch):
    root = Path(__file__).parents[2]
    monkeypatch.setenv("MYPYPATH", str(root / "missions"))
    cache = f"--cache-dir={root}/.mypy_cache/records"
    report, _, _ = api.run(["-c", MISTAKES, "--config-file=", "--ignore-missing-imports", cache])
    found = {int(line) for line in re.findall(r"<string>:(\d+): error", report)}
    lines = enumerate(MISTAKES.splitlines(), start=1)
    assert found == {number for number, line in lines if line.endswith("# wrong")}, report
