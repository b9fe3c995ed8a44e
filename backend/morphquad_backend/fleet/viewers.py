"""Fans live messages out. A slow viewer gets each vehicle's newest frame, never a backlog.

A viewer gets every frame of the vehicle that it watches, and only glances of the others: one frame
a second, and each that changes more than the measurements.
"""

import asyncio
import time
from collections import defaultdict, deque
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from itertools import count

from morphquad_backend.models.vehicles import Vehicle, VehicleFrame

GLANCE_S = 1.0
MAX_WAITING_NEWS = 256
_serials = count()


class Glances:
    def __init__(self) -> None:
        self._last: dict[str, tuple[float, tuple[object, ...]]] = {}

    def is_due(self, vehicle: Vehicle) -> bool:
        now, standing = time.monotonic(), _standing(vehicle)
        last = self._last.get(vehicle.id)
        if last and now - last[0] < GLANCE_S and last[1] == standing:
            return False
        self._last[vehicle.id] = now, standing
        return True

    @staticmethod
    def alike(one: Vehicle, other: Vehicle) -> bool:
        return _standing(one) == _standing(other)


def _standing(vehicle: Vehicle) -> tuple[object, ...]:
    about = (vehicle.connected, vehicle.commander, [alert.id for alert in vehicle.alerts])
    if (now := vehicle.telemetry) is None:
        return about
    mission = (now.mission_hash, now.mission_complete, now.flight_id, now.recording)
    return (*about, *mission, now.phase, now.allowed, now.settings_version)


class Frame:
    """One vehicle's message. Viewers share it, so that it is encoded and merged only once."""

    def __init__(self, vehicle: Vehicle) -> None:
        self.vehicle = vehicle
        self._serial = next(_serials)
        self._merged: dict[int, Frame] = {}

    @cached_property
    def text(self) -> str:
        return VehicleFrame(vehicle=self.vehicle).model_dump_json()

    def after(self, skipped: "Frame") -> "Frame":
        if skipped._serial not in self._merged:
            self._merged[skipped._serial] = Frame(_keeping_extremes(skipped.vehicle, self.vehicle))
        return self._merged[skipped._serial]


def _keeping_extremes(skipped: Vehicle, vehicle: Vehicle) -> Vehicle:
    old, new = skipped.telemetry, vehicle.telemetry
    if not old or not new or old.flight_id != new.flight_id:
        return vehicle
    errors = dict(new.errors)
    for name in errors.keys() & old.errors.keys():
        now, before = errors[name], old.errors[name]
        extremes = {"min": min(now.min, before.min), "max": max(now.max, before.max)}
        errors[name] = now.model_copy(update=extremes)
    return vehicle.model_copy(update={"telemetry": new.model_copy(update={"errors": errors})})


class Mailbox:
    """What waits for one viewer. `watching` is the vehicle wanted at full rate, or None for all."""

    def __init__(self, watching: str | None) -> None:
        self.watching = watching
        self._frames: dict[str, Frame] = {}
        self._news: deque[str] = deque(maxlen=MAX_WAITING_NEWS)
        self._filled = asyncio.Event()

    def put(self, name: str, frame: Frame) -> bool:
        """Queues a vehicle's frame, and returns whether it replaced one that was still waiting."""
        skipped = self._frames.get(name)
        self._frames[name] = frame.after(skipped) if skipped else frame
        self._filled.set()
        return skipped is not None

    def tell(self, news: str) -> None:
        self._news.append(news)
        self._filled.set()

    async def get(self, everything: bool) -> list[str]:
        """All that waits, or only the first."""
        while not (self._frames or self._news):
            self._filled.clear()
            await self._filled.wait()
        if everything:
            texts = [*self._news, *(frame.text for frame in self._frames.values())]
            self._news.clear()
            self._frames.clear()
            return texts
        if self._news:
            return [self._news.popleft()]
        return [self._frames.pop(next(iter(self._frames))).text]


class Viewers:
    """The mailboxes of all open viewer sockets, grouped by the vehicle that each watches."""

    def __init__(self) -> None:
        self.sent = self.merged = 0
        self._mailboxes: set[Mailbox] = set()
        self._watching: defaultdict[str | None, set[Mailbox]] = defaultdict(set)

    def __len__(self) -> int:
        return len(self._mailboxes)

    def watched(self) -> set[str] | None:
        return None if None in self._watching else set(filter(None, self._watching))

    def show(self, vehicle: Vehicle, glance: bool) -> None:
        name, frame, watching = vehicle.id, Frame(vehicle), self._watching
        groups = [self._mailboxes] if glance else [watching.get(key, set()) for key in (None, name)]
        self.merged += sum(mailbox.put(name, frame) for group in groups for mailbox in group)

    def tell(self, news: str) -> None:
        for mailbox in self._mailboxes:
            mailbox.tell(news)

    def watch(self, mailbox: Mailbox, name: str | None) -> None:
        self._stop_watching(mailbox)
        mailbox.watching = name
        self._watching[name].add(mailbox)

    @contextmanager
    def subscribe(self, watching: str | None = None) -> Iterator[Mailbox]:
        mailbox = Mailbox(watching)
        self._mailboxes.add(mailbox)
        self._watching[watching].add(mailbox)
        try:
            yield mailbox
        finally:
            self._mailboxes.remove(mailbox)
            self._stop_watching(mailbox)

    def _stop_watching(self, mailbox: Mailbox) -> None:
        self._watching[mailbox.watching].remove(mailbox)
        if not self._watching[mailbox.watching]:
            del self._watching[mailbox.watching]
