"""MCAP with ROS 1 or ROS 2 messages, or our own trace. Read from the front: no footer is needed."""

import io
import json
import struct
import zlib
from array import array
from pathlib import Path

import numpy as np
from mcap.data_stream import ReadDataStream
from mcap.exceptions import McapError
from mcap.opcode import Opcode
from mcap.records import Channel, Metadata, Schema

from morphquad_backend.logs.compression import decompress
from morphquad_backend.logs.log import CUT_SHORT, DAMAGED, Content, Log, Progress, date_of, mapped
from morphquad_backend.logs.ros_topics import Sink, Topics
from morphquad_backend.logs.trace import KNOWN, described, trace_log

MAGIC = b"\x89MCAP0\r\n"
TRACE_TOPIC = "/morphquad/trace"
_RECORD, _MESSAGE, _CHUNK = struct.Struct("<BQ"), struct.Struct("<H4xQ8x"), struct.Struct("<24xII")


def read(path: Path, progress: Progress) -> Log:
    topics = Topics()
    trace = scan(path, topics, progress)
    if not trace.rows:
        return topics.log("mcap")
    columns = {name: np.array(values) for name, values in trace.columns.items()}
    log = trace_log("mcap", columns, [TRACE_TOPIC], topics.warnings)
    log.started_at = date_of(trace.first_recorded / 1e9)
    return described(log, trace.metadata)


class _Trace:
    def __init__(self, topics: Topics) -> None:
        self._topics = topics
        self.columns: dict[str, array[float]] = {}
        self.metadata: dict[str, str] = {}
        self.rows = 0
        self.first_recorded = 0

    def add(self, recorded: int, data: bytes) -> None:
        try:
            fields = json.loads(data).items()
            row = {k: float(v) for k, v in fields if k in KNOWN and v is not None}
        except (ValueError, TypeError, AttributeError, OverflowError):
            return self._topics.warn(DAMAGED)
        for name in [name for name in row if name not in self.columns]:
            self.columns[name] = array("d", [np.nan]) * self.rows
        for name, values in self.columns.items():
            values.append(row.get(name, np.nan))
        self.first_recorded = self.first_recorded if self.rows else recorded
        self.rows += 1


def scan(path: Path, topics: Topics, progress: Progress) -> _Trace:
    scanner = _Scanner(topics)
    with mapped(path) as content:
        is_whole = len(content) > len(MAGIC) and content[-len(MAGIC) :] == MAGIC
        if not is_whole:
            topics.warn(CUT_SHORT)
        if not scanner.read(content, len(MAGIC), progress) and is_whole:
            topics.warn(DAMAGED)
    return scanner.trace


class _Scanner:
    def __init__(self, topics: Topics) -> None:
        self.trace = _Trace(topics)
        self._topics = topics
        self._schemas: dict[int, Schema] = {}
        self._sinks: dict[int, Sink | None] = {}

    def read(self, content: Content, at: int, progress: Progress | None = None) -> bool:
        """Whether the records ended properly. Those inside a chunk report no progress."""
        size = len(content)
        while at + _RECORD.size <= size:
            opcode, length = _RECORD.unpack_from(content, at)
            start, at = at + _RECORD.size, at + _RECORD.size + length
            if opcode in (Opcode.DATA_END, Opcode.FOOTER, 0):
                return bool(opcode)
            try:
                if opcode == Opcode.CHUNK and progress:
                    self._read_chunk(content[start : min(at, size)], is_cut=at > size)
                elif at <= size:
                    self._take(opcode, content, start, at)
            except (McapError, ValueError, KeyError, struct.error):
                if at <= size:
                    self._topics.warn(DAMAGED)
            if progress:
                progress(start / size)
        return at == size and not progress

    def _read_chunk(self, record: bytes, is_cut: bool) -> None:
        crc, length = _CHUNK.unpack_from(record)
        name_end = _CHUNK.size + length
        content = decompress(record[_CHUNK.size : name_end].decode(), record[name_end + 8 :])
        if content is None or (crc and not is_cut and zlib.crc32(content) != crc):
            raise ValueError
        if not self.read(content, 0):
            raise ValueError

    def _take(self, opcode: int, content: Content, start: int, end: int) -> None:
        if opcode == Opcode.MESSAGE:
            channel_id, recorded = _MESSAGE.unpack_from(content, start)
            if sink := self._sinks[channel_id]:
                sink(recorded, content[start + _MESSAGE.size : end])
        elif opcode == Opcode.SCHEMA:
            schema = Schema.read(ReadDataStream(io.BytesIO(content[start:end])))
            self._schemas[schema.id] = schema
        elif opcode == Opcode.METADATA:
            record = Metadata.read(ReadDataStream(io.BytesIO(content[start:end])))
            self.trace.metadata |= record.metadata if record.name == "morphquad" else {}
        elif opcode == Opcode.CHANNEL:
            channel = Channel.read(ReadDataStream(io.BytesIO(content[start:end])))
            self._sinks[channel.id] = self._sink(channel)

    def _sink(self, channel: Channel) -> Sink | None:
        if (channel.topic, channel.message_encoding) == (TRACE_TOPIC, "json"):
            return self.trace.add
        schema = self._schemas.get(channel.schema_id)
        if not schema or channel.message_encoding not in ("ros1", "cdr"):
            return self._topics.subscribe(channel.topic, "", "", "")
        definition = schema.data.decode(errors="replace")
        return self._topics.subscribe(channel.topic, schema.name, schema.encoding, definition)
