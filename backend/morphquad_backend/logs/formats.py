"""The table of log formats. A log is recognised by its content, and only its reader is loaded."""

import re
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

import numpy as np

from morphquad_agent.recorder import SUFFIX
from morphquad_backend.logs.log import Log, LogError, Progress


@dataclass(frozen=True)
class LogFormat:
    """One reader, and the files that it reads."""

    reader: str
    """A module in this folder with `read(path: Path, progress: Progress) -> Log`."""
    name: str
    """As messages and the page list it."""
    extensions: tuple[str, ...]
    """What the page's file picker offers. A file's name never decides how it is read."""
    signature: bytes
    """A regular expression that matches at the start of the file's first 4096 bytes."""


# Microseconds since 1970, a MAVLink frame, and then the same again.
_STAMPED_FRAMES = rb".{0,512}?(\x00[\x00-\x0e]..).{4}[\xfd\xfe].{7,279}?\1.{4}[\xfd\xfe]"
_FMT_RECORD = rb".*?\xa3\x95\x80\x80\x59FMT\x00|\xa3\x95\x80"

# The first whose signature matches reads the file. Text has no signature, so it comes last.
FORMATS = (
    LogFormat("ulog", "ULog", (".ulg", ".ulog"), rb"ULog\x01\x12\x35"),
    LogFormat("ros1", "ROS 1 bags", (".bag", ".active"), rb"#ROSBAG V"),
    LogFormat("mcap", "MCAP", (".mcap",), rb"\x89MCAP0"),
    LogFormat("ros2", "ROS 2 bags", (".db3", ".tar"), rb"SQLite format 3\x00|.{257}ustar[\x00 ]"),
    LogFormat("record", "MorphQuad records", (SUFFIX,), rb"MQREC\x00"),
    LogFormat("parquet", "MorphQuad Parquet files", (".parquet",), rb"PAR1"),
    LogFormat("dataflash", "binary DataFlash", (".bin",), _FMT_RECORD),
    LogFormat("tlog", "tlog", (".tlog",), _STAMPED_FRAMES),
    LogFormat("table", "TUM, EuRoC and CSV", (".tum", ".csv", ".tsv", ".txt"), rb""),
)
FORMAT_NAMES = ", ".join(each.name for each in FORMATS)

_HEAD_BYTES = 4096
_PACKED = rb"PK\x03\x04|\x1f\x8b|BZh[1-9]1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|7z\xbc\xaf"


def read_log(path: Path, progress: Progress = lambda _: None) -> Log:
    """Reads a log of any of the FORMATS, or a ROS 2 bag's folder.

    `progress` is called with the share that has been read, from 0 to 1. Raises LogError, whose
    message does not name the file.
    """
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
    return next(each.reader for each in FORMATS if re.match(each.signature, head, re.DOTALL))


def _every_percent(progress: Progress) -> Progress:
    reported = 0.0

    def report(share: float) -> None:
        nonlocal reported
        if share >= reported + 0.01:
            progress(reported := min(share, 1.0))

    return report
