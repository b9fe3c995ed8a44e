"""Shares this server's vehicles, news and commanders' presence, and takes in the others'."""

import asyncio
import time
from typing import NoReturn

from pydantic import TypeAdapter

from morphquad_backend.accounts.access import Access
from morphquad_backend.cluster.bus import Bus, Message
from morphquad_backend.fleet.fleet import Fleet
from morphquad_backend.fleet.relayed import RelayedVehicle, Sighting
from morphquad_backend.fleet.viewers import GLANCE_S

BEAT_S = 0.25
# Up to this many are followed at full rate unasked, so that a script's polling sees fresh values.
ALWAYS_FOLLOWED = 32
_QUIET = TypeAdapter(dict[str, float])


class Relay:
    """Every server hears each vehicle's glances. The frames between go only where wanted."""

    def __init__(self, bus: Bus, fleet: Fleet, access: Access) -> None:
        self._bus, self._fleet, self._access = bus, fleet, access
        self._followed: set[str] = set()
        fleet.relay = self
        bus.listen("beats", self._on_beat)
        bus.listen("glances", self._on_sighting)
        bus.listen("news", lambda message: fleet.viewers.tell(message.payload.decode()))

    def share(self, sighting: Sighting) -> None:
        subject = "glances" if sighting.glance else _frames_of(sighting.vehicle.id)
        self._bus.publish(subject, sighting.model_dump_json().encode())

    def tell(self, news: str) -> None:
        self._bus.publish("news", news.encode())

    async def run(self) -> NoReturn:
        while True:
            for _ in range(round(GLANCE_S / BEAT_S)):
                self._bus.publish("beats", _QUIET.dump_json(self._access.commanders_quiet_s()))
                self._follow()
                self._fleet.lose_relayed(lambda server: not self._bus.reaches(server))
                await asyncio.sleep(BEAT_S)
            self._fleet.share_silent()

    def _follow(self) -> None:
        wanted, watched = self._fleet.relayed_names(), self._fleet.viewers.watched()
        if len(wanted) > ALWAYS_FOLLOWED and watched is not None:
            wanted &= watched
        for name in wanted - self._followed:
            self._bus.listen(_frames_of(name), self._on_sighting)
        for name in self._followed - wanted:
            self._bus.ignore(_frames_of(name))
        self._followed = wanted

    def _on_beat(self, message: Message) -> None:
        delay_s = time.monotonic() - message.sent_at
        for holder, quiet_s in _QUIET.validate_json(message.payload).items():
            self._access.gate.hear_of(holder, quiet_s + delay_s)

    def _on_sighting(self, message: Message) -> None:
        sighting = Sighting.model_validate_json(message.payload)
        self._fleet.hear(RelayedVehicle(message.sender, message.sent_at, sighting))


def _frames_of(name: str) -> str:
    # A name may hold dots, which divide a subject.
    return f"frames.{name.encode().hex()}"
