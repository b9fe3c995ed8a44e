"""Signed messages between servers. Each is delivered at most once, and none waits out an outage."""

import asyncio
import hmac
import logging
import struct
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import NoReturn
from uuid import uuid4

from nats.aio.client import Client
from nats.aio.msg import Msg
from nats.aio.subscription import Subscription
from nats.errors import Error as NatsError

from morphquad_backend.cluster.peers import Peers

logger = logging.getLogger(__name__)

ID_LENGTH = 8
REDIAL_S = 0.5
MAX_WAITING = 5000
# The number goes up when servers of two releases can no longer understand each other.
_PREFIX = "morphquad.1."
_STAMP = struct.Struct(f"<{ID_LENGTH}sd")
_SIGNATURE_BYTES = 32
_FAILURES = (OSError, NatsError)


@dataclass(frozen=True)
class Message:
    """A message from another server, whose signature has been checked."""

    sender: str
    sent_at: float  # On our monotonic clock.
    payload: bytes


class Bus:
    """This server's connection to NATS. `secret` signs the messages, so all servers share it."""

    def __init__(self, urls: list[str], secret: str) -> None:
        self.id = uuid4().hex[:ID_LENGTH]
        self.peers = Peers()
        self._urls = urls
        self._key = hmac.digest(secret.encode(), b"bus", "sha256")
        self._client: Client | None = None
        self._handlers: dict[str, Callable[[Message], None]] = {}
        self._resubscribe = False
        self._outbox: deque[tuple[str, bytes]] = deque()
        self._work = asyncio.Event()
        self._troubles: set[str] = set()

    @property
    def connected(self) -> bool:
        return self._client is not None and self._client.is_connected

    def reaches(self, server: str) -> bool:
        return self.connected and server in self.peers

    def listen(self, subject: str, handler: Callable[[Message], None]) -> None:
        self._handlers[_PREFIX + subject] = handler
        self._resubscribe = True
        self._work.set()

    def ignore(self, subject: str) -> None:
        del self._handlers[_PREFIX + subject]
        self._resubscribe = True
        self._work.set()

    def publish(self, subject: str, payload: bytes) -> bool:
        """False if it was dropped. Messages leave in the order given."""
        if not self.connected or len(self._outbox) >= MAX_WAITING:
            return False
        subject, body = _PREFIX + subject, _STAMP.pack(self.id.encode(), time.monotonic()) + payload
        self._outbox.append((subject, self._signature(subject, body) + body))
        self._work.set()
        return True

    async def settle(self) -> None:
        """Waits for a round trip, so that a long transfer leaves room for other messages."""
        await asyncio.sleep(0)
        if self._client:
            with suppress(*_FAILURES):
                await self._client.flush()

    async def run(self) -> NoReturn:
        """A new client for each connection: the library's own redial would resend its buffer."""
        while True:
            client = Client()
            try:
                await self._connect(client)
                await self._serve(client)
            except _FAILURES as error:
                self._complain(f"No link to NATS ({error or type(error).__name__}); retrying")
            finally:
                self._client = None
                self._outbox.clear()
                with suppress(*_FAILURES):
                    await asyncio.wait_for(client.close(), REDIAL_S)
            await asyncio.sleep(REDIAL_S)

    async def _connect(self, client: Client) -> None:
        async def on_error(error: Exception) -> None:
            if not isinstance(error, _FAILURES):
                logger.error("Cannot handle a message from NATS", exc_info=error)
            self._work.set()

        await client.connect(
            self._urls,
            name=f"morphquad-{self.id}",
            allow_reconnect=False,
            max_reconnect_attempts=1,
            no_echo=True,
            ping_interval=1,
            max_outstanding_pings=3,
            flush_timeout=1,
            error_cb=on_error,
        )
        self._troubles.clear()
        logger.info("Server %s is connected to NATS", self.id)

    async def _serve(self, client: Client) -> NoReturn:
        subscriptions: dict[str, Subscription] = {}
        self._resubscribe = True
        while client.is_connected:
            self._work.clear()
            if self._resubscribe:
                self._resubscribe = False
                for subject in self._handlers.keys() - subscriptions.keys():
                    subscriptions[subject] = await client.subscribe(
                        subject, cb=self._deliver, pending_msgs_limit=MAX_WAITING
                    )
                for subject in subscriptions.keys() - self._handlers.keys():
                    await subscriptions.pop(subject).unsubscribe()
                self._client = client
            while self._outbox:
                await client.publish(*self._outbox.popleft())
            with suppress(TimeoutError):
                async with asyncio.timeout(REDIAL_S):
                    await self._work.wait()
        raise ConnectionError(client.last_error or "it closed the connection")

    async def _deliver(self, message: Msg) -> None:
        signature, body = message.data[:_SIGNATURE_BYTES], message.data[_SIGNATURE_BYTES:]
        if not hmac.compare_digest(signature, self._signature(message.subject, body)):
            return self._complain("Ignoring a server on this NATS that has another MORPHQUAD_TOKEN")
        name, clock = _STAMP.unpack_from(body)
        sender = name.decode()
        sent_at = self.peers.hear(sender, clock)
        if handler := self._handlers.get(message.subject):
            handler(Message(sender, sent_at, body[_STAMP.size :]))

    def _signature(self, subject: str, body: bytes) -> bytes:
        return hmac.digest(self._key, subject.encode() + b" " + body, "sha256")

    def _complain(self, trouble: str) -> None:
        if trouble not in self._troubles:
            self._troubles.add(trouble)
            logger.warning("%s", trouble)
