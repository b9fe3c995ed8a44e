"""Text tables: TUM, EuRoC, and CSV with named columns, our own included."""

import re
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv

from morphquad_agent.trace import POSE_COLUMNS
from morphquad_backend.logs.formats import FORMAT_NAMES
from morphquad_backend.logs.frames import as_reference
from morphquad_backend.logs.log import (
    ATTITUDE,
    CUT_SHORT,
    POSITION,
    SECOND,
    Columns,
    Log,
    LogError,
    Progress,
    prefixed,
)
from morphquad_backend.logs.streams import Stream, assemble
from morphquad_backend.logs.trace import KNOWN, trace_log
from morphquad_missions.errors import MissionError
from morphquad_missions.tables.poses import Poses, has_poses, read_poses
from morphquad_missions.tables.reader import MAX_TABLE_BYTES, NotATable, decode_table, read_table

_UNKNOWN_FORMAT = f"this is not a log that can be read. Those are {FORMAT_NAMES}"
_HEAD_BYTES = 4096
_BINARY = re.compile(rb"[\x01-\x08\x0e-\x19]")
_UNICODE_MARKS = (b"\xff\xfe", b"\xfe\xff", b"\0\0\xfe\xff")
_LATEST_S = 9e9  # In nanoseconds, this still fits 64 bits.


def read(path: Path, progress: Progress) -> Log:
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    if (_BINARY.search(head) and not head.startswith(_UNICODE_MARKS)) or not head.strip(b"\0\xff"):
        raise LogError(_UNKNOWN_FORMAT)
    if log := _read_own(path, head):
        return log
    try:
        with path.open("rb") as file:
            content = file.read(MAX_TABLE_BYTES + 1)
        # A power cut can leave zeros after the last line.
        return _read_text(decode_table(content if b"\0" in head else content.rstrip(b"\0")))
    except NotATable:
        raise LogError(_UNKNOWN_FORMAT) from None
    except MissionError as error:
        raise LogError(str(error)) from None


def _read_own(path: Path, head: bytes) -> Log | None:
    """A trace exactly as we write it, of any size. None leaves it to the tolerant reader."""
    names = head.partition(b"\n")[0].decode("latin-1").strip().replace('"', "").split(",")
    if names[0] != "t" or "ref_x" not in names or len(KNOWN.intersection(names)) != len(names):
        return None
    with pa.memory_map(str(path)) as file:
        content = file.read_buffer()
        tail = content[max(0, len(content) - _HEAD_BYTES) :].to_pybytes()
        torn = tail.rpartition(b"\n")[2]
        if len(content) <= MAX_TABLE_BYTES and torn:
            return None
        try:
            table = pyarrow.csv.read_csv(
                pa.BufferReader(content[: len(content) - len(torn)]),
                pyarrow.csv.ReadOptions(use_threads=False),
                convert_options=pyarrow.csv.ConvertOptions(
                    column_types=dict.fromkeys(names, pa.float64())
                ),
            )
        except pa.ArrowInvalid:
            return None
    columns = {name: table[name].to_numpy() for name in names}
    if not np.abs(columns["t"]).max(initial=0) < 1e8:
        return None  # Stamps since 1970, in a unit that is still to be found, or empty rows.
    return trace_log("csv", columns, _described(columns), [CUT_SHORT] if torn else [])


def _read_text(text: str) -> Log:
    try:
        return _read_table(text)
    except MissionError as error:
        whole, _, last = text.rpartition("\n")
        if not (last and whole) or error.problems[0].line != whole.count("\n") + 2:
            raise
    log = _read_table(whole)
    log.warnings.append("The last line is left out: it is unreadable, as in a cut-off file.")
    return log


def _read_table(text: str) -> Log:
    table = read_table(text)
    prefixes = [prefix for prefix in ("", "ref") if has_poses(table, prefix)] or [""]
    columns: Columns = {}
    warnings = []
    for prefix in prefixes:
        poses = read_poses(table, prefix)
        columns |= as_reference(_columns(poses)) if prefix else _columns(poses)
        warnings += poses.notes
    sources = _described(columns)
    for index, column in enumerate(table.columns):
        title = column.title.lower()
        if title in KNOWN and title not in {"t", *columns} and "ref_x" in columns:
            columns[title] = table.numbers(index)
    timed = np.abs(poses.times) < _LATEST_S
    if not timed.all():
        warnings.append(
            f"Rows with no usable time are left out, from line {poses.lines[~timed][0]}."
        )
    if "ref_x" in columns and np.abs(poses.times[timed]).max(initial=0) < 1e8:
        return trace_log(poses.source_format, {"t": poses.times, **columns}, sources, warnings)
    # Convert seconds and fractions separately. One product would round again, by up to 0.25 µs.
    fractions, seconds = np.modf(np.where(timed, poses.times, 0))
    stamps = seconds.astype(np.int64) * SECOND + np.rint(fractions * SECOND).astype(np.int64)
    log = assemble(poses.source_format, [Stream("Rows", stamps, columns).take(timed)], [], warnings)
    log.sources = sources
    return log


def _columns(poses: Poses) -> Columns:
    groups = {POSITION: poses.positions, ATTITUDE: poses.quaternions}
    return {
        name: values[:, axis]
        for names, values in (*groups.items(), (("vx", "vy", "vz"), poses.velocities))
        if values is not None
        for axis, name in enumerate(names)
    }


def _described(columns: Columns) -> list[str]:
    groups = (
        [n for n in names if n in columns] for names in (POSE_COLUMNS, prefixed(POSE_COLUMNS))
    )
    return [" ".join(group) for group in groups if group]
