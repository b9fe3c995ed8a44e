"""Replays a fleet to many viewers: latency, lost samples, memory, and where a server saturates.

The server, the vehicles and the viewers are three processes on this machine.
"""

import argparse
import asyncio
import io
import multiprocessing
import os
import sys
import tempfile
import time
from array import array
from collections.abc import Awaitable, Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

import numpy as np
import psutil
import pyarrow.parquet as pq
from audience import open_viewer, time_frames
from replay import Recording, Replay, glance_at, record

from morphquad_agent.link.session import FRAME_PERIOD_S
from morphquad_backend.cluster.bus import Bus
from support.accounts import make_token
from support.processes import Station, station_in
from support.services import S3, Nats, Postgres
from support.team import team_in, team_settings

TARGET_S, GROWTH_TARGET_MB = 0.100, 20
SETTLE_S, STEP_S = 5.0, 15.0
LARGE_FLEET = 1000


@dataclass(frozen=True)
class Load:
    vehicles: int
    viewers: int
    watch_all: bool = False
    elsewhere: int = 0  # Vehicles of other servers.

    def __str__(self) -> str:
        watching = "all" if self.watch_all else "one"
        more = f" and {self.elsewhere} elsewhere" if self.elsewhere else ""
        return f"{self.vehicles:3} vehicles{more}, {self.viewers:3} viewers watching {watching}"

    @property
    def frames_per_s(self) -> float:
        """That the viewers should get: every frame of those watched, and glances of the rest."""
        watched = self.vehicles if self.watch_all else 1
        return self.viewers * (watched / FRAME_PERIOD_S + self.vehicles + self.elsewhere - watched)


@dataclass
class Result:
    ages: Any = None
    delivered: float = 0.0
    cores: list[float] = field(default_factory=list)
    memory_mb: list[float] = field(default_factory=list)
    rows: int = 0
    lost: int = 0

    @property
    def p99_s(self) -> float:
        return float(np.percentile(self.ages, 99)) if len(self.ages) else np.inf

    @property
    def keeps_up(self) -> bool:
        return self.p99_s <= TARGET_S and self.delivered > 0.9 and not self.lost

    def __str__(self) -> str:
        median = 1000 * np.median(self.ages) if len(self.ages) else np.inf
        return (
            f"median {median:4.0f} ms, p99 {1000 * self.p99_s:4.0f} ms, "
            f"{self.delivered:6.1%} of frames, CPU {' + '.join(f'{c:.2f}' for c in self.cores)}, "
            f"{self.memory_mb[-1]:.0f} MB, {self.lost} of {self.rows:,} samples lost"
        )


async def fly(pipe: Connection, url: str, token: str, recording: Recording, count: int) -> None:
    fleet = [Replay(f"v{n}", recording, n * 0.618034 % 1) for n in range(count)]
    flying = asyncio.gather(*(each.run(url, token) for each in fleet))
    pipe.send("ready")
    await asyncio.to_thread(pipe.recv)
    for each in fleet:
        each.stopping = True
    await flying
    pipe.send({flight_id: rows for each in fleet for flight_id, rows in each.flown.items()})


async def view(pipe: Connection, url: str, tokens: list[str], load: Load) -> None:
    ages, tasks = array("d"), []
    for n in range(load.viewers):
        watch = None if load.watch_all else f"v{n % load.vehicles}"
        socket = await open_viewer(url, tokens[n % len(tokens)], watch)
        tasks.append(asyncio.create_task(time_frames(socket, ages)))
    pipe.send("ready")
    await asyncio.to_thread(pipe.recv)
    del ages[:]
    await asyncio.to_thread(pipe.recv)
    pipe.send(ages)


async def relay(pipe: Connection, url: str, token: str, recording: Recording, count: int) -> None:
    bus = Bus([url], token)
    pipe.send("ready")
    await asyncio.gather(bus.run(), glance_at(count, recording, bus))


def run(job: Callable[..., Awaitable[None]], *arguments: Any) -> None:
    asyncio.run(job(*arguments))


@contextmanager
def process(job: Callable[..., Awaitable[None]], *arguments: Any) -> Iterator[Connection]:
    pipe, far_end = multiprocessing.Pipe()
    context = multiprocessing.get_context("spawn")
    child = context.Process(target=run, args=(job, far_end, *arguments), daemon=True)
    child.start()
    far_end.close()
    try:
        pipe.recv()
        yield pipe
    finally:
        child.kill()


def measure(servers: list[Station], recording: Recording, load: Load, seconds: float) -> Result:
    """The vehicles dial the first server and the viewers the last."""
    home, front, result = servers[0], servers[-1], Result()
    watched = [psutil.Process(each.server.popen.pid) for each in servers]
    tokens = [make_token(front, "viewer")["secret"] for _ in range(4)]  # Each has a rate limit.
    with process(fly, home.url, home.token, recording, load.vehicles) as vehicles:
        with process(view, front.url, tokens, load) as viewers:
            time.sleep(SETTLE_S)
            viewers.send("begin")
            began, before = time.monotonic(), [sum(each.cpu_times()[:2]) for each in watched]
            while (elapsed := time.monotonic() - began) < seconds:
                result.memory_mb.append(sum(each.memory_info().rss for each in watched) / 1e6)
                time.sleep(0.5)
            viewers.send("end")
            after = [sum(each.cpu_times()[:2]) for each in watched]
            result.cores = list((np.array(after) - before) / elapsed)
            result.ages = np.array(viewers.recv())
            result.delivered = len(result.ages) / (load.frames_per_s * elapsed)
        vehicles.send("land")
        flown = vehicles.recv()
    for flight_id, count in flown.items():
        result.rows += count
        result.lost += count - rows_intact(front, flight_id, recording.rows[:count])
    print(f"{load}: {result}", flush=True)
    return result


def rows_intact(server: Station, flight_id: str, sent: Any) -> int:
    response = server.http.get(f"/api/flights/{flight_id}/samples.parquet").raise_for_status()
    kept = np.column_stack(pq.read_table(io.BytesIO(response.content)).columns)
    if kept.shape != sent.shape:
        return 0
    return int(((kept == sent) | (np.isnan(kept) & np.isnan(sent))).all(axis=1).sum())


@contextmanager
def one_server(recording: Recording) -> Iterator[list[Station]]:
    with tempfile.TemporaryDirectory() as folder, station_in(Path(folder)) as station:
        yield [warmed(station.serve(), recording)]


@contextmanager
def team_servers(recording: Recording, count: int = 2) -> Iterator[list[Station]]:
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        services = [stack.enter_context(kind(folder)) for kind in (Postgres, S3, Nats)]
        team = stack.enter_context(team_in(folder, team_settings(*services), count))
        yield [warmed(each, recording) for each in team.servers]


def warmed(server: Station, recording: Recording) -> Station:
    """Once its workers have loaded, which takes a core for some seconds."""
    text = recording.header.mission_text
    path = (
        "/api/rehearsals/" + server.http.post("/api/rehearsals", json={"text": text}).json()["id"]
    )
    while server.http.get(path).json()["state"] in ("queued", "running"):
        time.sleep(0.2)
    return server


def steady(recording: Recording, seconds: float) -> bool:
    with one_server(recording) as servers:
        result = measure(servers, recording, Load(20, 100), seconds)
    quarters = [np.median(part) for part in np.array_split(result.memory_mb, 4)]
    print("  Memory in each quarter of that run:", ", ".join(f"{q:.0f} MB" for q in quarters))
    with one_server(recording) as servers:
        harsher = measure(servers, recording, Load(20, 100, watch_all=True), seconds / 4)
    return result.keeps_up and harsher.keeps_up and quarters[3] - quarters[1] <= GROWTH_TARGET_MB


def saturate(recording: Recording) -> None:
    for loads in (
        [Load(count, 10) for count in range(20, 201, 10)],
        [Load(20, count) for count in range(200, 1001, 100)],
    ):
        for load in loads:
            with one_server(recording) as servers:
                if not measure(servers, recording, load, STEP_S).keeps_up:
                    break


def across_servers(recording: Recording) -> bool:
    with team_servers(recording) as servers:
        return measure(servers, recording, Load(20, 100), 2 * STEP_S).keeps_up


def in_a_large_fleet(recording: Recording) -> None:
    """One server's share of 1,000 vehicles. Each has a token, which every server rereads."""
    with team_servers(recording, count=1) as [server]:
        for number in range(LARGE_FLEET):
            make_token(server, "vehicle", f"far-{number}")
            time.sleep(0.005)  # Keeps under the rate limit.
        for own in (10, 15, 20, 25):
            load = Load(own, 5, elsewhere=LARGE_FLEET - own)
            url = server.env["MORPHQUAD_NATS_URL"]
            with process(relay, url, server.token, recording, load.elsewhere):
                if not measure([server], recording, load, 2 * STEP_S).keeps_up:
                    break


def main() -> int:
    parts = ("steady", "team", "saturate", "large")
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=240, help="of the steady run")
    parser.add_argument("--only", choices=parts)
    options, met = parser.parse_args(), True
    print(f"Load average before: {os.getloadavg()[0]:.1f}")
    with tempfile.TemporaryDirectory() as folder, station_in(Path(folder)) as station:
        recording = record(station.serve())
    if options.only in (None, "steady"):
        met &= steady(recording, options.seconds)
    if options.only in (None, "team"):
        print("The vehicles on one server and the viewers on another:")
        met &= across_servers(recording)
    if options.only in (None, "saturate"):
        saturate(recording)
    if options.only in (None, "large"):
        in_a_large_fleet(recording)
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
