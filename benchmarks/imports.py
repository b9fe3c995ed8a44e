"""Times the import of a ULog beside pyulog's own full parse, on a server of its own.

Name real logs as arguments to time them too.
"""

import struct
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from itertools import count
from pathlib import Path
from statistics import median

import numpy as np
from pyulog import ULog

from morphquad_backend.archive.conversion import summarize
from morphquad_backend.logs.formats import read_log
from support.logs import ulog_message, write_ulog
from support.processes import Station, station_in

RATIO_TARGET, SMALL_FILE_ALLOWANCE_S, ROUNDS = 1.5, 0.3, 3
_serial = count()


def generate(path: Path, seconds: int) -> Path:
    """Poses and setpoints at 20 Hz. As in PX4's default logs, most messages are of other topics."""
    write_ulog(path, times=np.arange(20 * seconds) / 20, others=45)
    return path


def upload(station: Station, path: Path) -> None:
    # A message of its own keeps the archive from knowing the file.
    note = ulog_message("L", struct.pack("<BQ", 54, next(_serial)) + b"benchmark")
    content = path.read_bytes() + note
    job = station.http.post("/api/imports?filename=log", content=content).json()
    while job["state"] != "done":
        assert job["state"] != "failed", job["error"]
        time.sleep(0.02)
        job = station.get(f"/imports/{job['id']}")


def timed(action: Callable[[], object]) -> float:
    began = time.perf_counter()
    action()
    return time.perf_counter() - began


def main() -> int:
    missed = False
    with tempfile.TemporaryDirectory() as name, station_in(folder := Path(name)) as station:
        logs = [generate(folder / f"{seconds} s", seconds) for seconds in (60, 900)]
        upload(station.serve(), logs[0])
        for path in (*logs, *map(Path, sys.argv[1:])):
            actions = (
                partial(ULog, str(path)),
                lambda path=path: summarize(read_log(path)),
                partial(upload, station, path),
            )
            rounds = [list(map(timed, actions)) for _ in range(ROUNDS)]
            theirs, reading, whole = map(median, zip(*rounds, strict=True))
            target = max(RATIO_TARGET * theirs, theirs + SMALL_FILE_ALLOWANCE_S)
            missed |= whole > target
            print(
                f"{path.name}, {path.stat().st_size / 1e6:.1f} MB: pyulog {theirs:.2f} s, "
                f"read and measured {reading:.2f} s, imported {whole:.2f} s (target {target:.2f})"
            )
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
