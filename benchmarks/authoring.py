"""Times an edit and a rehearsal through HTTP, on a server of its own. Needs Linux, for /proc."""

import math
import os
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median

from morphquad import Mission
from support.processes import Station, station_in

EDIT_TARGET_S, GROWTH_TARGET, REHEARSAL_TARGET_S = 0.15, 11, 3.0


def pipe(minutes: int) -> Mission:
    mission = Mission("Pipe").add("pipe", "p", from_=[1, -2, 1.5], to=[1, 2, 1.5]).takeoff(1.5)
    for minute in range(minutes):
        mission.step("inspect_pipe", pipe="p", turns=2 * (-1) ** minute, duration=57)
    return mission


def valve(minutes: int) -> Mission:
    mission = Mission("Valve").add("valve", "v", center=[2, 0, 1.5], axis=[-1, 0, 0]).takeoff(1.5)
    mission.add("wall", "w", center=[2.3, 0, 1.5], normal=[-1, 0, 0])
    for _ in range(minutes):
        mission.step("turn_valve", valve="v", angle=360, duration=40).move([0, 0, 1.5], duration=6)
    return mission


def setpoints(minutes: int) -> Mission:
    times = [n / 10 for n in range(1, 600 * minutes + 1)]
    sway = [(t, round(1 - math.cos(t / 2), 6)) for t in times]
    points = ({"t": t, "position": [s, 0, 1.5], "rpy": [0, 0, 20 * s]} for t, s in sway)
    return Mission("Setpoints").start([0, 0, 1.5]).setpoints(points)


def cpu_s(pid: int) -> float:
    """Of a process and its children."""
    ticks = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[11:13]
    lists = Path(f"/proc/{pid}/task").glob("*/children")
    children = [int(child) for file in lists for child in file.read_text().split()]
    return sum(map(int, ticks)) / os.sysconf("SC_CLK_TCK") + sum(map(cpu_s, children))


def timed(station: Station, name: str, call: Callable[[], float], rounds: int) -> float:
    """The median wall time, after a first call that is not counted."""
    length, pid, walls = call(), station.server.popen.pid, []
    cpu = cpu_s(pid)
    for _ in range(rounds):
        began = time.perf_counter()
        call()
        walls.append(time.perf_counter() - began)
    wall, cpu = median(walls), (cpu_s(pid) - cpu) / rounds
    print(f"{name:<24}{length:5.0f} s long {1e3 * wall:7.0f} ms wall {1e3 * cpu:7.0f} ms CPU")
    return wall


def edit(station: Station, text: str) -> float:
    response = station.http.post("/api/plan", json={"text": text})
    return response.raise_for_status().json()["duration_s"]


def rehearse(station: Station, text: str) -> float:
    path = "/rehearsals/" + station.http.post("/api/rehearsals", json={"text": text}).json()["id"]
    while (rehearsal := station.get(path))["state"] in ("queued", "running"):
        time.sleep(0.05)
    if not rehearsal["summary"] or rehearsal["summary"]["outcome"] != "completed":
        raise RuntimeError(f"the rehearsal did not complete: {rehearsal}")
    return rehearsal["summary"]["duration_s"]


def main() -> None:
    met = {}
    with tempfile.TemporaryDirectory() as folder, station_in(Path(folder)) as station:
        station.serve()
        for build in (pipe, valve, setpoints):
            name, text, long = build.__name__, build(1).to_yaml(), build(10).to_yaml()
            flown = timed(station, f"Rehearsal, {name}", partial(rehearse, station, text), 2)
            once = timed(station, f"Edit, {name}", partial(edit, station, text), 9)
            tenfold = timed(station, f"Edit, {name}", partial(edit, station, long), 3)
            met[f"{name}: a rehearsal within {REHEARSAL_TARGET_S} s"] = flown <= REHEARSAL_TARGET_S
            met[f"{name}: an edit within {EDIT_TARGET_S} s"] = once <= EDIT_TARGET_S
            met[f"{name}: ten times the length, about ten times the cost"] = (
                tenfold <= GROWTH_TARGET * once
            )
    for target, passed in met.items():
        print(f"{'pass' if passed else 'MISS'}  {target}")
    sys.exit(not all(met.values()))


if __name__ == "__main__":
    main()
