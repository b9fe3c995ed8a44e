"""Fans live messages out. A slow viewer gets each vehicle's newest frame, never a backlog."""

import asyncio
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager

from morphquad_backend.api.models.live import FlightArchived, VehicleFrame

MAX_WAITING_EVENTS = 256


class Mailbox:
    def __init__(self) -> None:
        self._frames: dict[str, tuple[VehicleFrame, str | None]] = {}
        self._events: deque[str] = deque(maxlen=MAX_WAITING_EVENTS)
        self._filled = asyncio.Event()

    def put(self, message: VehicleFrame | FlightArchived, encoded: str) -> None:
        if isinstance(message, FlightArchived):
            self._events.append(encoded)
        elif skipped := self._frames.get(message.vehicle.id):
            self._frames[message.vehicle.id] = (_keeping_extremes(skipped[0], message), None)
        else:
            self._frames[message.vehicle.id] = (message, encoded)
        self._filled.set()

    async def get(self) -> str:
        while not (self._frames or self._events):
            self._filled.clear()
            await self._filled.wait()
        if self._events:
            return self._events.popleft()
        frame, encoded = self._frames.pop(next(iter(self._frames)))
        return encoded or frame.model_dump_json()


def _keeping_extremes(skipped: VehicleFrame, frame: VehicleFrame) -> VehicleFrame:
    old, new = skipped.vehicle.telemetry, frame.vehicle.telemetry
    if not old or not new or old.flight_id != new.flight_id:
        return frame
    errors = dict(new.errors)
    for name in errors.keys() & old.errors.keys():
        now, before = errors[name], old.errors[name]
        extremes = {"min": min(now.min, before.min), "max": max(now.max, before.max)}
        errors[name] = now.model_copy(update=extremes)
    telemetry = new.model_copy(update={"errors": errors})
    return VehicleFrame(vehicle=frame.vehicle.model_copy(update={"telemetry": telemetry}))


class Viewers:
    def __init__(self) -> None:
        self._mailboxes: set[Mailbox] = set()

    def publish(self, message: VehicleFrame | FlightArchived) -> None:
        if self._mailboxes:
            encoded = message.model_dump_json()
            for mailbox in self._mailboxes:
                mailbox.put(message, encoded)

    @contextmanager
    def subscribe(self) -> Iterator[Mailbox]:
        mailbox = Mailbox()
        self._mailboxes.add(mailbox)
        try:
            yield mailbox
        finally:
            self._mailboxes.remove(mailbox)
