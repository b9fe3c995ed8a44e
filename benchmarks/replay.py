"""Vehicles that replay one simulated flight over the real link, at its full rate.

A real agent for each would need a core for every few vehicles.
"""

import asyncio
import json
import time
from dataclasses import dataclass
from itertools import cycle
from uuid import uuid4

from websockets.asyncio.client import ClientConnection, connect

from morphquad_agent.link.session import FRAME_PERIOD_S
from morphquad_agent.link.uploader import BATCH_BYTES, POLL_S
from morphquad_agent.metrics import Summary
from morphquad_agent.protocol import messages
from morphquad_agent.recorder import FlightHeader, Rows
from morphquad_backend.cluster.bus import Bus
from morphquad_backend.fleet.relayed import VehicleReport
from morphquad_backend.fleet.viewers import GLANCE_S
from morphquad_backend.models.vehicles import Vehicle
from support.onboard import onboard
from support.processes import Station, receive

MISSION = """\
format: 1
name: Roll
steps:
  - move: {position: [0, 0, 1.5], duration: 4}
  - rotate: {axis: [1, 0, 0], angle: 360, duration: 20}
  - land: {}
"""
# A clock's place in a frame that is encoded once.
_NOW = 987654321.5


@dataclass(frozen=True)
class Recording:
    header: FlightHeader
    rows: Rows
    summary: Summary
    frames: list[str]


def record(station: Station) -> Recording:
    agent = station.add_agent(speed=10)
    flight_id, frames = station.start(MISSION), []
    with station.socket("/api/live") as socket:
        while (message := receive(socket))["type"] == "vehicle":
            if (telemetry := message["vehicle"]["telemetry"])["recording"]:
                state = messages.StateMessage(clock=_NOW, telemetry=telemetry | {"clock": _NOW})
                frames.append(state.model_dump_json())
    agent.stop()
    kept, summary = onboard(station, flight_id), Summary(**message["flight"]["summary"])
    return Recording(kept.header, kept.read(0, kept.count()), summary, frames)


class Replay:
    """One vehicle. `flown` has the rows of each flight, from the start of the recording."""

    def __init__(self, name: str, recording: Recording, share: float) -> None:
        """`share` shortens the first flight and shifts the frames, so that no two are in step."""
        self.name, self.flown = name, {}
        self.stopping = False
        self._recording, self._share = recording, share
        self._info = recording.header.vehicle.model_copy(update={"name": name})
        self._flight_id = recording.header.id
        self._held: asyncio.Queue[messages.Held] = asyncio.Queue()

    async def run(self, url: str, token: str) -> None:
        async with connect(
            url.replace("http", "ws") + messages.LINK_PATH,
            additional_headers={"Authorization": f"Bearer {token}"},
            compression=None,
            proxy=None,
            ping_interval=None,
        ) as socket:
            await socket.send(
                messages.Hello(instance=self.name, vehicle=self._info).model_dump_json()
            )
            await socket.recv()
            await socket.send(messages.Loaded(text=MISSION).model_dump_json())
            async with asyncio.TaskGroup() as group:
                tasks = [group.create_task(job(socket)) for job in (self._publish, self._listen)]
                count = round(len(self._recording.rows) * (0.05 + 0.95 * self._share))
                while not self.stopping:
                    await self._fly(socket, count)
                    count = len(self._recording.rows)
                for task in tasks:
                    task.cancel()

    async def _publish(self, socket: ClientConnection) -> None:
        recording, due = self._recording, time.monotonic() + self._share * FRAME_PERIOD_S
        while True:
            for frame in recording.frames:
                await asyncio.sleep(due - time.monotonic())
                # Stamped with when it was due, so that a late sender cannot hide a delay.
                frame = frame.replace(str(_NOW), repr(due))
                await socket.send(frame.replace(recording.header.id, self._flight_id))
                due += FRAME_PERIOD_S

    async def _listen(self, socket: ClientConnection) -> None:
        async for message in socket:
            if json.loads(message)["type"] == "held":
                self._held.put_nowait(messages.Held.model_validate_json(message))

    async def _fly(self, socket: ClientConnection, count: int) -> None:
        async def exchange(message: str | bytes) -> messages.Held:
            await socket.send(message)
            held = await self._held.get()
            assert held.error is None, held.error
            return held

        rows, began = self._recording.rows, time.monotonic()
        self._flight_id = flight_id = uuid4().hex
        header = self._recording.header.model_copy(update={"id": flight_id, "vehicle": self._info})
        held = await exchange(messages.FlightOpened(header=header).model_dump_json())
        while held.rows < count:
            flown = round((time.monotonic() - began) * self._info.rate_hz) + 1
            if self.stopping:
                count = min(count, flown)
            end = min(count, flown, held.rows + BATCH_BYTES // rows[0].nbytes)
            batch = messages.Batch(flight_id, held.rows, rows[held.rows : end].tobytes())
            held = await exchange(batch.encode())
            if end == flown:
                await asyncio.sleep(POLL_S)
        summary = self._recording.summary
        closed = messages.FlightClosed(flight_id=flight_id, rows=count, summary=summary)
        assert (await exchange(closed.model_dump_json())).archived
        self.flown[flight_id] = count


async def glance_at(count: int, recording: Recording, bus: Bus) -> None:
    """Stands in for the other servers of a large fleet, by sending what they would."""
    telemetry = messages.StateMessage.model_validate_json(recording.frames[-1]).telemetry
    about = {"simulated": True, "connected": True, "profile": "default", "software_version": "1"}
    vehicle = Vehicle(id="far", telemetry=telemetry, age_s=0, alerts=[], commander=None, **about)
    text = VehicleReport(
        instance="far", joined_at=0, glance=True, vehicle=vehicle
    ).model_dump_json()
    due = time.monotonic()
    for number in cycle(range(count)):
        await asyncio.sleep(due - time.monotonic())
        named = text.replace('"far"', f'"far-{number}"')
        bus.publish("glances", named.replace(str(_NOW), repr(due)).encode())
        due += GLANCE_S / count
