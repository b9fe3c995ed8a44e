"""Times the archive's queries over loopback HTTP, and measures memory against a flight's length.

Run with PYTHONPATH=tests. Exits 1 if a target is missed.
"""

import statistics
import subprocess
import sys
import tempfile
import time
from datetime import timedelta
from pathlib import Path
from uuid import uuid4

import numpy as np

from morphquad_agent.protocol.messages import Batch, FlightClosed
from morphquad_backend.archive import analysis as error_statistics
from morphquad_backend.archive import thinning
from morphquad_backend.archive.exports.formats import exported
from support.archives import archive_in, rows_with
from support.processes import station_in
from support.records import SUMMARY, make_header

TARGET_MS, MAX_GROWTH_MB = 100, 30
MINUTE = 24_000
CHANNELS = "error_x_m,error_y_m,error_attitude_deg,x,y,z"
SPANS = ((0, 3600), (1000, 1600), (2000, 2150), (3000, 3030))
LISTS = (
    ("/flights", {}),
    ("/flights", {"q": "mission 7", "tag": "windy", "sort": "rmse"}),
    ("/flights", {"sort": "mission", "limit": 50, "offset": 5000}),
    ("/flights/facets", {}),
)


def noisy_flight(archive, minutes):
    header, random = make_header(), np.random.default_rng(0)
    archive.begin(header)
    for first in range(0, minutes * MINUTE, MINUTE):
        noise = {name: random.normal(0, 0.01, MINUTE) for name in ("x", "y", "z", "qx", "qy")}
        rows = rows_with(MINUTE, t=(first + np.arange(MINUTE)) / 400, **noise)
        archive.append(Batch(header.id, first, rows.tobytes()))
    return archive.finish(FlightClosed(flight_id=header.id, rows=minutes * MINUTE, summary=SUMMARY))


def fill(archive, flight, count):
    changes = (
        {
            "id": uuid4().hex,
            "started_at": flight.started_at - timedelta(hours=index),
            "mission_name": f"Mission {index % 50}",
            "tags": ["windy"] if index % 3 else [],
        }
        for index in range(count)
    )
    archive.index.add(*(flight.model_copy(update=each) for each in changes))


def cpu_s(pid):
    tasks = Path(f"/proc/{pid}/task").glob("*/schedstat")
    return sum(int(task.read_text().split()[0]) for task in tasks) / 1e9


def timed(station, path, query, repeats=5):
    def once():
        began = time.perf_counter()
        station.http.get(f"/api{path}", params=query).raise_for_status()
        return time.perf_counter() - began

    once()
    before = cpu_s(station.server.popen.pid)
    wall = 1000 * statistics.median(once() for _ in range(repeats))
    cpu = 1000 * (cpu_s(station.server.popen.pid) - before) / repeats
    shown = {name: value for name, value in query.items() if name != "channels"}
    print(f"{wall:6.0f} ms, CPU {cpu:4.0f} ms  {path.rsplit('/')[-1]} {shown}", flush=True)
    return wall <= TARGET_MS


def print_peak(data, flight_id):
    """Of a fresh process that runs each query and export once. MCAP takes minutes, so it stops."""
    archive = archive_in(Path(data))
    archive.read(flight_id, lambda s: thinning.series(s, CHANNELS.split(","), None, None, 2000))
    archive.read(flight_id, lambda s: thinning.track(s, 2000))
    archive.read(flight_id, lambda s: error_statistics.span_stats(s, None, None))
    flight = archive.flight(flight_id)
    for form in ("csv", "parquet", "tum"):
        sum(map(len, exported(archive, flight, form)))
    for _ in zip(range(40), exported(archive, flight, "mcap"), strict=False):
        pass
    status = Path("/proc/self/status").read_text()
    print(int(status.partition("VmHWM:")[2].split()[0]) / 1000)


def main():
    with tempfile.TemporaryDirectory() as folder, station_in(Path(folder)) as station:
        archive = archive_in(station.data)
        station.serve()
        short, long = noisy_flight(archive, 6), noisy_flight(archive, 60)
        fill(archive, short, 9998)
        series, query = f"/flights/{long.id}/series", {"channels": CHANNELS, "buckets": 2000}
        met = [timed(station, series, query | {"start": a, "end": b}) for a, b in SPANS]
        met += [timed(station, path, query) for path, query in LISTS]
        command = [sys.executable, __file__, station.data]
        peaks = [float(subprocess.check_output([*command, each.id])) for each in (short, long)]
        print(f"Peak memory: {peaks[0]:.0f} MB for 6 minutes, {peaks[1]:.0f} MB for 60")
    return int(not all(met) or peaks[1] - peaks[0] > MAX_GROWTH_MB)


if __name__ == "__main__":
    sys.exit(print_peak(*sys.argv[1:]) if sys.argv[1:] else main())
