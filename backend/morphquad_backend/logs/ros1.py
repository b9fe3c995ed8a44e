"""ROS 1 bags, read from front to back, because a recorder that was killed leaves no index."""

import struct
from collections.abc import Iterator
from pathlib import Path

from morphquad_backend.logs.compression import MAX_CHUNK_BYTES, decompress
from morphquad_backend.logs.log import (
    CUT_SHORT,
    DAMAGED,
    SECOND,
    Content,
    Log,
    LogError,
    Progress,
    mapped,
)
from morphquad_backend.logs.ros_topics import Sink, Topics

_MAGIC = b"#ROSBAG V2.0\n"
_MESSAGE, _BAG_HEADER, _CHUNK, _CONNECTION = b"\x02", b"\x03", b"\x05", b"\x07"
_LENGTH, _TIME = struct.Struct("<I"), struct.Struct("<II")
_LONGEST_HEADER = 1 << 20
Fields = dict[bytes, bytes]


def read(path: Path, progress: Progress) -> Log:
    bag = _Bag()
    with mapped(path) as content:
        if content[: len(_MAGIC)] != _MAGIC:
            raise LogError("only version 2.0 of the ROS 1 bag format can be read")
        bag.read(content, progress)
    return bag.topics.log("ros1")


class _Bag:
    def __init__(self) -> None:
        self.topics = Topics()
        self._sinks: dict[bytes, Sink | None] = {}

    def read(self, content: Content, progress: Progress) -> None:
        size = len(content)
        try:
            for fields, start, end in _records(content, len(_MAGIC)):
                progress(start / size)
                if fields[b"op"] == _BAG_HEADER:
                    if not 0 < int.from_bytes(fields[b"index_pos"], "little") < size:
                        self.topics.warn(CUT_SHORT)
                elif fields[b"op"] == _CHUNK:
                    compression = fields[b"compression"].decode()
                    # An open chunk's length is still zero, and its data runs to the file's end.
                    is_open = start == end and compression != "none"
                    data = content[start : start + MAX_CHUNK_BYTES if is_open else end]
                    self._read_chunk(decompress(compression, data), is_open or end > size)
                    if is_open:
                        raise EOFError
                elif end <= size:
                    self._take(fields, content, start, end)
        except EOFError:
            self.topics.warn(CUT_SHORT)
        except (ValueError, KeyError, struct.error):
            self.topics.warn(DAMAGED)

    def _read_chunk(self, content: bytes | None, is_cut: bool) -> None:
        if content is None:
            return self.topics.warn(DAMAGED)
        try:
            for fields, start, end in _records(content, 0):
                if end <= len(content):
                    self._take(fields, content, start, end)
        except (EOFError, ValueError, KeyError, struct.error):
            self.topics.warn(CUT_SHORT if is_cut else DAMAGED)

    def _take(self, fields: Fields, content: Content, start: int, end: int) -> None:
        if fields[b"op"] == _MESSAGE:
            if fields[b"conn"] not in self._sinks:
                self.topics.warn(DAMAGED)
            elif sink := self._sinks[fields[b"conn"]]:
                seconds, nanoseconds = _TIME.unpack(fields[b"time"])
                sink(seconds * SECOND + nanoseconds, content[start:end])
        elif fields[b"op"] == _CONNECTION and fields[b"conn"] not in self._sinks:
            details = _fields(content[start:end])
            self._sinks[fields[b"conn"]] = self.topics.subscribe(
                fields[b"topic"].decode(),
                details[b"type"].decode(),
                "ros1msg",
                details[b"message_definition"].decode(errors="replace"),
            )


def _records(content: Content, at: int) -> Iterator[tuple[Fields, int, int]]:
    """Each header with its data's place. The last may run past the end, before EOFError."""
    size = len(content)
    while at != size:
        if at + 4 > size:
            raise EOFError
        [length] = _LENGTH.unpack_from(content, at)
        if length > _LONGEST_HEADER:
            raise ValueError
        if (start := at + 8 + length) > size:
            raise EOFError
        fields = _fields(content[at + 4 : start - 4])
        at = start + _LENGTH.unpack_from(content, start - 4)[0]
        yield fields, start, at


def _fields(header: bytes) -> Fields:
    fields, at = {}, 0
    while at < len(header):
        end = at + 4 + _LENGTH.unpack_from(header, at)[0]
        name, value = header[at + 4 : end].split(b"=", 1)
        fields[name], at = value, end
    return fields
