"""Chooses the estimate and the setpoints among a bag's topics, whatever holds the bag.

ROS is east-north-up and forward-left-up already, and so are the MAVROS topics.
"""

from array import array
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from morphquad_backend.logs import frames
from morphquad_backend.logs.log import (
    ATTITUDE,
    DAMAGED,
    POSITION,
    SECOND,
    Log,
    Stamps,
    date_of,
    nothing_found,
)
from morphquad_backend.logs.ros_types import decoder
from morphquad_backend.logs.streams import Stream, assemble

Sink = Callable[[int, bytes], None]
"""Takes the time at which a message was recorded, and its bytes."""

# Each in the order of preference, under any namespace.
_ESTIMATES = ("/odometry/in", "/local_position/odom", "/local_position/pose")
_SETPOINTS = {
    POSITION: ("/setpoint_raw/local", "/setpoint_position/local", "/setpoint_raw/target_local"),
    ATTITUDE: (
        "/setpoint_raw/attitude",
        "/setpoint_attitude/attitude",
        "/setpoint_raw/target_attitude",
    ),
}
_LOCAL_FRAMES = (0, 1)  # Unset, and FRAME_LOCAL_NED, which MAVROS fills with east-north-up.
_NOWHERE = (np.nan,) * 3


def _point(point: Any) -> tuple[float, ...]:
    return point.x, point.y, point.z


def _pose(position: Any, turn: Any) -> tuple[float, ...]:
    return *_point(position), turn.w, *_point(turn), 0


def _position_target(message: Any) -> tuple[float, ...]:
    place = _point(message.position) if message.coordinate_frame in _LOCAL_FRAMES else _NOWHERE
    return *place, np.nan, *_NOWHERE, message.type_mask & 7


# From a message to its position, quaternion and type mask.
_ROWS: dict[str, Callable[[Any], tuple[float, ...]]] = {
    "Odometry": lambda m: _pose(m.pose.pose.position, m.pose.pose.orientation),
    "PoseStamped": lambda m: _pose(m.pose.position, m.pose.orientation),
    "PoseWithCovarianceStamped": lambda m: _pose(m.pose.pose.position, m.pose.pose.orientation),
    "TransformStamped": lambda m: _pose(m.transform.translation, m.transform.rotation),
    "PositionTarget": _position_target,
    "AttitudeTarget": lambda m: (*_NOWHERE, m.orientation.w, *_point(m.orientation), m.type_mask),
}


@dataclass
class _Topic:
    name: str
    kind: str
    recorded: "array[int]" = field(default_factory=lambda: array("q"))
    stamped: "array[int]" = field(default_factory=lambda: array("q"))
    values: "array[float]" = field(default_factory=lambda: array("d"))

    def stream(self, names: Sequence[str], by_header: bool) -> Stream:
        *pose, mask = np.array(self.values).reshape(-1, 8).T
        columns = frames.without_ignored(dict(zip(POSITION + ATTITUDE, pose, strict=True)), mask)
        stamps = np.array(self.stamped if by_header else self.recorded)
        return Stream(self.name, stamps, {name: columns[name] for name in names})


class Topics:
    def __init__(self) -> None:
        self.warnings: list[str] = []
        self._topics: dict[str, _Topic] = {}
        self._names: set[str] = set()
        self._sinks: dict[tuple[str, ...], Sink | None] = {}

    def warn(self, warning: str) -> None:
        if warning not in self.warnings:
            self.warnings.append(warning)

    def subscribe(self, name: str, type_name: str, encoding: str, definition: str) -> Sink | None:
        """None if the topic is of no use."""
        key = ("/" + name.lstrip("/"), type_name, encoding, definition)
        if key not in self._sinks:
            self._sinks[key] = self._sink(*key)
        return self._sinks[key]

    def _sink(self, name: str, type_name: str, encoding: str, definition: str) -> Sink | None:
        self._names.add(name)
        package, kind = type_name.partition("/")[0], type_name.rpartition("/")[2]
        if kind not in _ROWS:
            return None
        try:
            decode = decoder(f"{package}/msg/{kind}", encoding, definition)
        except Exception:  # The parser's errors share no base.
            self.warn(f"{name} is left out: the definition of its messages cannot be read.")
            return None
        topic, row_of = self._topics.setdefault(name, _Topic(name, kind)), _ROWS[kind]

        def add(recorded: int, data: bytes) -> None:
            try:
                message = decode(data)
                row, stamp = array("d", row_of(message)), message.header.stamp
                times = array("q", (recorded, stamp.sec * SECOND + stamp.nanosec))
            except Exception:
                return self.warn(DAMAGED)
            if getattr(message, "coordinate_frame", 0) not in _LOCAL_FRAMES:
                self.warn(f"{name}: setpoints relative to the vehicle are left out.")
            topic.recorded.append(times[0])
            topic.stamped.append(times[1])
            topic.values.extend(row)

        return add

    def log(self, source_format: str) -> Log:
        estimate = self._estimate()
        suffix = next((each for each in _ESTIMATES if estimate.name.endswith(each)), None)
        # Another vehicle's setpoints are in another namespace.
        namespace = estimate.name.removesuffix(suffix) if suffix else "/mavros"
        setpoints = {}
        for names, suffixes in _SETPOINTS.items():
            found = (self._topics.get(namespace + each) for each in suffixes)
            if topic := next((each for each in found if each and each.recorded), None):
                setpoints[names] = topic
        by_header = _share_a_clock(estimate, list(setpoints.values()))
        if not by_header:
            self.warn("The headers do not share one running clock, so recording times are used.")
        wanted = [topic.stream(names, by_header) for names, topic in setpoints.items()]
        log = assemble(
            source_format,
            [estimate.stream(POSITION + ATTITUDE, by_header)],
            [Stream(each.name, each.stamps, frames.as_reference(each.columns)) for each in wanted],
            self.warnings,
        )
        log.started_at = date_of(estimate.recorded[0] / SECOND)
        return log

    def _estimate(self) -> _Topic:
        poses = [
            each
            for each in self._topics.values()
            if each.recorded and not each.kind.endswith("Target") and "setpoint" not in each.name
        ]
        if not poses:
            names = ", ".join(sorted(self._names)[:12]) or "none"
            raise nothing_found(f"odometry or poses (its topics: {names:.600})", self.warnings)

        def rank(topic: _Topic) -> tuple[int, ...]:
            known = (topic.name.endswith(suffix) for suffix in _ESTIMATES)
            return *known, topic.kind == "Odometry", len(topic.recorded)

        best = max(poses, key=rank)
        others = [each.name for each in poses if each is not best]
        if others and best.name != "/mavros/odometry/in":
            self.warn(f"The estimate is {best.name}. Not used: {', '.join(others[:12])}.")
        return best


def _share_a_clock(estimate: _Topic, setpoints: Sequence[_Topic]) -> bool:
    """Scripts often leave a setpoint's stamp at zero, or never renew it."""
    recorded, stamped = np.array(estimate.recorded), np.array(estimate.stamped)
    if not _advances(stamped):
        return False
    order = np.argsort(recorded)
    for topic in setpoints:
        at, stamps = np.array(topic.recorded), np.array(topic.stamped)
        lead = np.interp(at, recorded[order], (stamped - recorded)[order])
        if not _advances(stamps) or np.median(np.abs(stamps - at - lead)) > SECOND:
            return False
    return True


def _advances(stamps: Stamps) -> bool:
    return len(stamps) < 2 or bool(np.mean(np.diff(stamps) > 0) > 0.1)
