"""MCAP with JSON messages: the trace for plots, and Foxglove's types for poses and events."""

import json
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import IO, Any, cast

import numpy as np
from mcap.writer import Writer
from pydantic_core import to_json

from morphquad_agent.channels import POSE, REFERENCE_POSE
from morphquad_backend.archive.samples import ERRORS, Samples, read
from morphquad_backend.models.flights import Flight

Json = dict[str, Any]

_POSE_PERIOD_NS = 10_000_000
_PIECE_ROWS = 512
_LOG_LEVELS = {"info": 2, "warning": 3, "critical": 4}


def _object(**properties: Json) -> Json:
    return {"type": "object", "properties": properties}


def _numbers(names: Sequence[str]) -> Json:
    return _object(**{name: {"type": "number"} for name in names})


_TEXT, _WHOLE = {"type": "string"}, {"type": "integer"}
_TIME = _object(sec=_WHOLE, nsec=_WHOLE) | {"title": "time"}
_POSE_IN_FRAME = _object(
    timestamp=_TIME,
    frame_id=_TEXT,
    pose=_object(position=_numbers("xyz"), orientation=_numbers("xyzw")),
)
_TRANSFORM = _object(
    timestamp=_TIME,
    parent_frame_id=_TEXT,
    child_frame_id=_TEXT,
    translation=_numbers("xyz"),
    rotation=_numbers("xyzw"),
)
_LOG = _object(timestamp=_TIME, level=_WHOLE, message=_TEXT, name=_TEXT, file=_TEXT, line=_WHOLE)


class _Pipe:
    """A file whose content is taken away as it is written."""

    def __init__(self) -> None:
        self._pieces: list[bytes] = []
        self._written = 0

    def write(self, data: bytes) -> int:
        self._pieces.append(bytes(data))
        self._written += len(data)
        return len(data)

    def tell(self) -> int:
        return self._written

    def flush(self) -> None:
        pass

    def take(self) -> bytes:
        pieces, self._pieces = self._pieces, []
        return b"".join(pieces)


class _Topics:
    def __init__(self, writer: Writer, columns: Sequence[str]) -> None:
        self._writer = writer
        self._channels = {
            topic: writer.register_channel(
                topic, "json", writer.register_schema(name, "jsonschema", json.dumps(form).encode())
            )
            for topic, name, form in (
                ("/morphquad/trace", "morphquad.Trace", _numbers(columns)),
                ("/morphquad/error", "morphquad.Error", _numbers(ERRORS)),
                ("/morphquad/pose", "foxglove.PoseInFrame", _POSE_IN_FRAME),
                ("/morphquad/reference", "foxglove.PoseInFrame", _POSE_IN_FRAME),
                ("/morphquad/tf", "foxglove.FrameTransform", _TRANSFORM),
                ("/morphquad/events", "foxglove.Log", _LOG),
            )
        }

    def values(self, topic: str, ns: int, row: Mapping[str, float], names: Sequence[str]) -> None:
        """JSON has no NaN, so an absent value is left out."""
        self._send(topic, ns, {name: row[name] for name in names if math.isfinite(row[name])})

    def stamped(self, topic: str, ns: int, **fields: Any) -> None:
        sec, nsec = divmod(ns, 10**9)
        self._send(topic, ns, {"timestamp": {"sec": sec, "nsec": nsec}, **fields})

    def poses(self, ns: int, row: Mapping[str, float]) -> None:
        for topic, names in (("pose", POSE), ("reference", REFERENCE_POSE)):
            values = [row[name] for name in names]
            if not math.isfinite(sum(values)):
                continue
            at = dict(zip("xyz", values[:3], strict=True))
            turn = dict(zip("wxyz", values[3:], strict=True))
            self.stamped(topic, ns, frame_id="world", pose={"position": at, "orientation": turn})
            if topic == "pose":
                frames = {"parent_frame_id": "world", "child_frame_id": "body"}
                self.stamped("tf", ns, **frames, translation=at, rotation=turn)

    def _send(self, topic: str, ns: int, message: Json) -> None:
        self._writer.add_message(self._channels[f"/morphquad/{topic}"], ns, to_json(message), ns)


def mcap(
    flight: Flight, samples: Samples, columns: Sequence[str], description: dict[str, str]
) -> Iterator[bytes]:
    pipe = _Pipe()
    writer = Writer(cast(IO[bytes], pipe))
    writer.start(library="morphquad")
    writer.add_metadata("morphquad", description)
    topics, zero = _Topics(writer, columns), round(flight.started_at.timestamp() * 1e6) * 1000

    def stamp(t: float) -> int:
        return max(zero + round(t * 1e9), 0)

    for event in flight.events:
        said = {"level": _LOG_LEVELS[event.level], "message": event.message, "name": event.code}
        topics.stamped("events", stamp(event.t), **said, file="", line=0)
    next_pose = 0
    for chunk in read(samples, (*columns, *POSE, *REFERENCE_POSE, *ERRORS)):
        table = np.column_stack(list(chunk.values()))
        for first in range(0, len(table), _PIECE_ROWS):
            for values in table[first : first + _PIECE_ROWS].tolist():
                row = dict(zip(chunk, values, strict=True))
                ns = stamp(row["t"])
                topics.values("trace", ns, row, columns)
                topics.values("error", ns, row, ERRORS)
                if ns >= next_pose:
                    topics.poses(ns, row)
                    next_pose = ns + _POSE_PERIOD_NS
            yield pipe.take()
    writer.finish()  # type: ignore[no-untyped-call]
    yield pipe.take()
