"""Recognises a log by its content, and loads only the reader that it needs."""

import re
from importlib import import_module
from pathlib import Path

import numpy as np

from morphquad_backend.archive.readers.log import Log, LogError, Progress

_HEAD_BYTES = 4096
_SIGNATURES = {
    "ulog": rb"ULog\x01\x12\x35",
    "ros1": rb"#ROSBAG V",
    "mcap": rb"\x89MCAP0",
    "ros2": rb"SQLite format 3\x00|.{257}ustar[\x00 ]",
    "record": rb"MQREC\x00",
    "parquet": rb"PAR1",
    "dataflash": rb".*?\xa3\x95\x80\x80\x59FMT\x00|\xa3\x95\x80",
    # Microseconds since 1970, a frame, and then the same again.
    "tlog": rb".{0,512}?(\x00[\x00-\x0e]..).{4}[\xfd\xfe].{7,279}?\1.{4}[\xfd\xfe]",
}
_PACKED = rb"PK\x03\x04|\x1f\x8b|BZh[1-9]1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|7z\xbc\xaf"


def read_log(path: Path, progress: Progress = lambda _: None) -> Log:
    """Raises LogError, whose message does not name the file."""
    reader = import_module(f"{__package__}.{_recognise(path)}")
    try:
        with np.errstate(all="ignore"):
            log: Log = reader.read(path, _every_percent(progress))
    except LogError:
        raise
    except MemoryError:
        raise LogError("there is not enough memory to read the log") from None
    except Exception as error:  # The formats' libraries raise all sorts on damaged input.
        raise LogError(f"the log is damaged and cannot be read ({error!r:.200})") from error
    log.warnings = list(dict.fromkeys(log.warnings))
    return log


def _recognise(path: Path) -> str:
    if path.is_dir():
        return "ros2"
    if not path.is_file():
        raise LogError("this is not a regular file" if path.exists() else "no such file")
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    if not head:
        raise LogError("the file is empty")
    if re.match(_PACKED, head):
        raise LogError("the file is compressed or a workbook; unpack it, or save it as CSV")
    matches = (name for name, mark in _SIGNATURES.items() if re.match(mark, head, re.DOTALL))
    return next(matches, "table")


def _every_percent(progress: Progress) -> Progress:
    reported = 0.0

    def report(share: float) -> None:
        nonlocal reported
        if share >= reported + 0.01:
            progress(reported := min(share, 1.0))

    return report
