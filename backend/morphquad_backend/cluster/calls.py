"""A request to one server, and its answer. Nothing is ever sent twice."""

import asyncio
import math
import struct
import time
from collections.abc import Awaitable, Callable
from dataclasses import dataclass, field
from uuid import uuid4

from morphquad_backend.cluster.bus import Bus, Message
from morphquad_backend.errors import NoAnswer

# NATS carries 1 MB at most by default, and a kill waits behind one part at most.
PART_BYTES = 256_000
ABANDONED_AFTER_S = 120.0
_LOOK_S = 0.25
# Whether it is an answer, the call's id, the part's number, their count, and when the call began.
_PART = struct.Struct("<?16sIId")

# Takes the request, and when it was made on our monotonic clock.
Answerer = Callable[[bytes, float], Awaitable[bytes]]


@dataclass
class _Arriving:
    parts: dict[int, bytes] = field(default_factory=dict)
    since: float = field(default_factory=time.monotonic)


class Calls:
    """Sends requests to other servers over the bus, and answers theirs with `answer`."""

    def __init__(self, bus: Bus, answer: Answerer) -> None:
        self._bus, self._answer = bus, answer
        self._arriving: dict[bytes, _Arriving] = {}
        self._waiting: dict[bytes, asyncio.Future[bytes]] = {}
        self._answering: set[asyncio.Task[None]] = set()
        bus.listen(f"calls.{bus.id}", self._on_part)

    async def call(self, server: str, request: bytes, began: float, patience_s: float) -> bytes:
        call_id = uuid4().bytes
        answer: asyncio.Future[bytes] = asyncio.get_running_loop().create_future()
        self._waiting[call_id] = answer
        try:
            its_began = self._bus.peers.on_its_clock(server, began)
            sent = await self._send(server, False, call_id, request, its_began)
            deadline = time.monotonic() + patience_s
            while sent and self._bus.reaches(server) and time.monotonic() < deadline:
                await asyncio.wait([answer], timeout=_LOOK_S)
                if answer.done():
                    return answer.result()
        finally:
            del self._waiting[call_id]
        raise NoAnswer("the server that handles this did not answer, and may have acted already")

    async def _send(
        self, server: str, is_answer: bool, call_id: bytes, payload: bytes, began: float
    ) -> bool:
        count = max(1, math.ceil(len(payload) / PART_BYTES))
        for number in range(count):
            if number:
                await self._bus.settle()
            head = _PART.pack(is_answer, call_id, number, count, began)
            part = payload[number * PART_BYTES : (number + 1) * PART_BYTES]
            if not self._bus.publish(f"calls.{server}", head + part):
                return False
        return True

    def _on_part(self, message: Message) -> None:
        is_answer, call_id, number, count, began = _PART.unpack_from(message.payload)
        self._forget_abandoned()
        parts = self._arriving.setdefault(call_id, _Arriving()).parts
        parts[number] = message.payload[_PART.size :]
        if len(parts) < count:
            return
        del self._arriving[call_id]
        whole = b"".join(parts[each] for each in range(count))
        if not is_answer:
            task = asyncio.create_task(self._reply(message.sender, call_id, whole, began))
            self._answering.add(task)
            task.add_done_callback(self._answering.discard)
        elif (waiting := self._waiting.get(call_id)) and not waiting.done():
            waiting.set_result(whole)

    async def _reply(self, server: str, call_id: bytes, request: bytes, began: float) -> None:
        await self._send(server, True, call_id, await self._answer(request, began), 0.0)

    def _forget_abandoned(self) -> None:
        oldest = time.monotonic() - ABANDONED_AFTER_S
        for call_id in [key for key, each in self._arriving.items() if each.since < oldest]:
            del self._arriving[call_id]
