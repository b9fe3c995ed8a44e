"""Shares this server's vehicles, news and commanders' presence, and takes in the others'."""

import asyncio
import math
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import TYPE_CHECKING, NoReturn

from pydantic import BaseModel

from morphquad_backend.accounts.access import Access
from morphquad_backend.cluster.peers import SILENT_AFTER_S
from morphquad_backend.fleet.fleet import Fleet
from morphquad_backend.fleet.relayed import RelayedVehicle, VehicleReport
from morphquad_backend.fleet.viewers import GLANCE_S

if TYPE_CHECKING:  # The bus needs the extra `team`, which a server on its own may lack.
    from morphquad_backend.cluster.bus import Bus, Message

BEAT_S = 0.25
# With up to this many relayed vehicles, all are followed at full rate even if no viewer watches
# them, so that a script's polling sees fresh values.
ALWAYS_FOLLOWED = 32


class _Beat(BaseModel):
    commanders: set[str]  # So that a lease does not lapse while its holder is at another server.
    following: set[str]


class Relay:
    """Every server hears each vehicle's glances. The frames between go only where wanted."""

    def __init__(self, bus: "Bus", fleet: Fleet, access: Access) -> None:
        self._bus, self._fleet, self._access = bus, fleet, access
        self._followed: set[str] = set()
        self._wanted_at: dict[str, float] = {}
        fleet.relay = self
        bus.listen("beats", self._on_beat)
        bus.listen("glances", self._on_report)
        bus.listen("news", lambda message: fleet.viewers.tell(message.payload.decode()))

    def share(self, report: VehicleReport) -> None:
        name = report.vehicle.id
        if report.glance:
            self._bus.publish("glances", report.model_dump_json().encode())
        elif time.monotonic() - self._wanted_at.get(name, -math.inf) < SILENT_AFTER_S:
            self._bus.publish(_frames_of(name), report.model_dump_json().encode())

    def tell(self, news: str) -> None:
        self._bus.publish("news", news.encode())

    async def run(self) -> NoReturn:
        while True:
            for _ in range(round(GLANCE_S / BEAT_S)):
                self._follow()
                beat = _Beat(commanders=self._access.commanders_here(), following=self._followed)
                self._bus.publish("beats", beat.model_dump_json().encode())
                self._fleet.lose_relayed(lambda server: not self._bus.reaches(server))
                await asyncio.sleep(BEAT_S)
            self._fleet.share_silent()

    def _follow(self) -> None:
        wanted, watched = self._fleet.relayed_names(), self._fleet.viewers.watched()
        if len(wanted) > ALWAYS_FOLLOWED and watched is not None:
            wanted &= watched
        for name in wanted - self._followed:
            self._bus.listen(_frames_of(name), self._on_report)
        for name in self._followed - wanted:
            self._bus.ignore(_frames_of(name))
        self._followed = wanted

    def _on_beat(self, message: "Message") -> None:
        beat = _Beat.model_validate_json(message.payload)
        self._wanted_at |= dict.fromkeys(beat.following, message.sent_at)
        for holder in beat.commanders:
            self._access.authenticator.hear_of(holder)

    def _on_report(self, message: "Message") -> None:
        report = VehicleReport.model_validate_json(message.payload)
        self._fleet.hear(RelayedVehicle(message.sender, message.sent_at, report))


def _frames_of(name: str) -> str:
    # A name may hold dots, which divide a subject.
    return f"frames.{name.encode().hex()}"


@asynccontextmanager
async def relaying(bus: "Bus", fleet: Fleet, access: Access) -> AsyncIterator[None]:
    """Connects to the bus, and relays between this server and the others during the block."""
    relay = Relay(bus, fleet, access)
    tasks = [asyncio.create_task(bus.run()), asyncio.create_task(relay.run())]
    try:
        # Long enough to hear of every vehicle before the first request asks for one.
        await asyncio.sleep(GLANCE_S * 1.2)
        yield
    finally:
        for task in tasks:
            task.cancel()
        await asyncio.wait(tasks)
