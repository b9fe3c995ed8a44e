"""Times telemetry and kill with one vehicle and 50 viewers, one of which has stalled.

Every process is on this machine, so they share both clocks.
"""

import argparse
import asyncio
import multiprocessing
import os
import random
import sys
import tempfile
import time
from array import array
from datetime import datetime
from multiprocessing.connection import Connection
from pathlib import Path

import numpy as np
from audience import open_viewer, time_frames

from support.processes import HOVERING, Station, station_in

VIEWERS = 50
VIEWER_TARGET_S, KILL_TARGET_S = 0.030, 0.020


async def view(url: str, token: str, pipe: Connection) -> None:
    ages = array("d")
    stalled = await open_viewer(url, token, batched=False)
    stalled.transport.pause_reading()
    others = [await open_viewer(url, token, "sim-1") for _ in range(VIEWERS - 1)]
    async with asyncio.TaskGroup() as group:
        tasks = [group.create_task(time_frames(socket, ages)) for socket in others]
        pipe.send("ready")
        await asyncio.to_thread(pipe.recv)
        del ages[:]
        await asyncio.to_thread(pipe.recv)
        pipe.send(list(ages))
        await asyncio.to_thread(pipe.recv)
        for task in tasks:
            task.cancel()


def run_viewers(url: str, token: str, pipe: Connection) -> None:
    asyncio.run(view(url, token, pipe))


def fly_and_kill(station: Station, mission_hash: str, flying_s: float) -> tuple[str, float]:
    """The flight's id, and the time at which its kill was sent."""
    assert station.command("arm")["accepted"]
    station.wait_until(lambda telemetry: "start" in telemetry["allowed"])
    flight_id = station.command("start", mission_hash=mission_hash)["flight_id"]
    time.sleep(flying_s)
    sent = time.time()
    assert station.command("kill")["accepted"]
    return flight_id, sent


def killed_at(station: Station, flight_id: str) -> float:
    [event] = [each for each in station.archived(flight_id)["events"] if each["code"] == "kill"]
    return datetime.fromisoformat(event["at"]).timestamp()


def report(name: str, times: list[float], target_s: float) -> bool:
    median, p99, worst = np.percentile(times, [50, 99, 100]) * 1000
    print(
        f"{name:<18}median {median:5.1f} ms   p99 {p99:5.1f} ms (target {target_s * 1000:g})   "
        f"worst {worst:5.1f} ms   of {len(times)}"
    )
    return bool(p99 <= target_s * 1000)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=10, help="of steady flight")
    parser.add_argument("--kills", type=int, default=100, help="each ends a short flight")
    options, delays = parser.parse_args(), random.Random(0)
    print(f"Load average before: {os.getloadavg()[0]:.1f}")
    with tempfile.TemporaryDirectory() as folder, station_in(Path(folder)) as station:
        mission_hash = station.up().load(HOVERING).json()["hash"]
        killed_at(station, fly_and_kill(station, mission_hash, 0.2)[0])
        pipe, far_end = multiprocessing.Pipe()
        viewers = multiprocessing.get_context("spawn").Process(
            target=run_viewers, args=(station.url, station.token, far_end), daemon=True
        )
        viewers.start()
        far_end.close()
        pipe.recv()
        time.sleep(1)
        pipe.send("begin")
        kills = [fly_and_kill(station, mission_hash, options.seconds)]
        pipe.send("end")
        ages = pipe.recv()
        for _ in range(options.kills - 1):
            kills.append(fly_and_kill(station, mission_hash, delays.uniform(0.2, 0.4)))
        pipe.send("stop")
        viewers.join()
        to_agent = [killed_at(station, flight_id) - sent for flight_id, sent in kills]
    met = [
        report("Sample to viewer", ages, VIEWER_TARGET_S),
        report("Kill to the agent", to_agent, KILL_TARGET_S),
    ]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
