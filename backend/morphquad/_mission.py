"""Writes a mission from Python. The file format's own reader validates it."""

from collections.abc import Iterable, Mapping
from io import StringIO
from os import PathLike
from pathlib import Path
from typing import Any, Self

import numpy as np
from ruamel.yaml import YAML

from morphquad._errors import public_errors
from morphquad_agent.durable import replacing
from morphquad_backend.library.planning import read
from morphquad_missions.mission import FORMAT
from morphquad_missions.reader import parse_mission, read_mission_text

Vector = Iterable[float]


class Mission:
    """Arguments are the mission file's fields. Each builder returns the mission, so calls chain."""

    def __init__(self, name: str) -> None:
        self._data: dict[str, Any] = {"format": FORMAT, "name": name}
        self._original: str | None = None

    @classmethod
    def load(cls, path: str | PathLike[str]) -> Self:
        """Its comments are kept until it is changed."""
        mission = cls("")
        with public_errors():
            mission._original = read_mission_text(path)
            document, _ = read(mission._original, str(path))
        mission._data = document.data
        return mission

    def to_yaml(self) -> str:
        if self._original is not None:
            return self._original
        yaml, stream = YAML(typ="safe", pure=True), StringIO()
        yaml.representer.sort_base_mapping_type_on_output = False
        yaml.dump(self._data, stream)
        with public_errors():
            parse_mission(stream.getvalue())
        return stream.getvalue()

    def save(self, path: str | PathLike[str]) -> None:
        with replacing(Path(path).resolve()) as scratch:
            scratch.write_text(self.to_yaml(), "utf-8")

    def start(self, position: Vector, *, rpy: Vector | None = None) -> Self:
        return self._set("start", {"position": position, "rpy": rpy})

    def geofence(self, min: Vector, max: Vector) -> Self:
        return self._set("geofence", {"min": min, "max": max})

    def add(self, type: str, id: str, **fields: object) -> Self:
        """A scene object. Write a pipe's `from` as `from_`."""
        named = {name.removesuffix("_"): value for name, value in fields.items()}
        return self._append("scene", {"id": id, "type": type, **named})

    def disturb(self, kind: str, **fields: object) -> Self:
        return self._append("disturbances", {kind: fields})

    def step(self, kind: str, **fields: object) -> Self:
        """Any step, with any of its fields."""
        return self._append("steps", {kind: fields})

    def takeoff(self, height: float, *, duration: float | None = None) -> Self:
        return self.step("takeoff", height=height, duration=duration)

    def move(
        self,
        position: Vector | None = None,
        *,
        rpy: Vector | None = None,
        duration: float | None = None,
    ) -> Self:
        return self.step("move", position=position, rpy=rpy, duration=duration)

    def hold(self, duration: float) -> Self:
        return self.step("hold", duration=duration)

    def setpoints(self, points: Iterable[Mapping[str, object]]) -> Self:
        return self._append("steps", {"setpoints": points})

    def inspect_pipe(self, pipe: str, *, turns: float, radius: float | None = None) -> Self:
        return self.step("inspect_pipe", pipe=pipe, turns=turns, radius=radius)

    def turn_valve(self, valve: str, *, angle: float, max_torque: float | None = None) -> Self:
        return self.step("turn_valve", valve=valve, angle=angle, max_torque=max_torque)

    def perch(self, wall: str, *, force: float, duration: float, nail: bool = False) -> Self:
        return self.step("perch", wall=wall, force=force, duration=duration, nail=nail)

    def land(self) -> Self:
        return self.step("land")

    def _set(self, key: str, value: object) -> Self:
        self._data[key], self._original = _plain(value), None
        return self

    def _append(self, key: str, entry: object) -> Self:
        self._data[key], self._original = [*(self._data.get(key) or []), _plain(entry)], None
        return self


def _plain(value: object) -> Any:
    """A copy in built-in types, without the fields that are None."""
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, Mapping):
        return {name: _plain(each) for name, each in value.items() if each is not None}
    if isinstance(value, Iterable) and not isinstance(value, str):
        return [_plain(each) for each in value]
    return value
