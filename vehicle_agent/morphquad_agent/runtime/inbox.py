"""Requests on their way to the control loop. One thread puts, and the loop's takes."""

from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass, field

from morphquad_agent.protocol.commands import STREAMS, Refused


def _uncancellable() -> Future[str | None]:
    future: Future[str | None] = Future()
    future.set_running_or_notify_cancel()
    return future


@dataclass(frozen=True)
class QueuedCommand:
    name: str
    act: Callable[[], None]
    expires_at: float
    words: str = ""
    """How the flight's event log describes it."""
    arming: int | None = None
    """The only arming that it may act on."""
    done: Future[str | None] = field(default_factory=_uncancellable)
    """Gives the id of the flight under way, or raises Refused."""

    def refuse(self, reason: str) -> None:
        self.done.set_exception(Refused(reason))


class Inbox:
    """A kill goes first and cancels what it overtakes. A stream keeps only its newest value."""

    def __init__(self) -> None:
        self._kills: deque[QueuedCommand] = deque()
        self._commands: deque[QueuedCommand] = deque()
        self._streams: dict[str, deque[QueuedCommand]] = {name: deque() for name in STREAMS}
        self._lanes = (self._kills, self._commands, *self._streams.values())

    def put(self, queued: QueuedCommand) -> Future[str | None]:
        if queued.name == "kill":
            for lane in self._lanes[1:]:
                _cancel(lane, "A kill overtook this request.")
            self._kills.append(queued)
        elif queued.name in STREAMS:
            _cancel(self._streams[queued.name], "Newer input replaced this.")
            self._streams[queued.name].append(queued)
        else:
            self._commands.append(queued)
        return queued.done

    def take(self) -> QueuedCommand | None:
        for lane in self._lanes:
            if lane and (queued := _pop(lane)):
                return queued
        return None


def _pop(lane: deque[QueuedCommand]) -> QueuedCommand | None:
    """Atomic, so that just one of the two threads gets each command."""
    try:
        return lane.popleft()
    except IndexError:
        return None


def _cancel(lane: deque[QueuedCommand], reason: str) -> None:
    while queued := _pop(lane):
        queued.refuse(reason)
