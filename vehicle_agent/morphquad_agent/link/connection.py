"""Dials the server, and dials again whenever the link drops."""

import asyncio
import logging
import random
import ssl
from collections.abc import Awaitable, Callable
from dataclasses import dataclass, field
from uuid import uuid4

from websockets.asyncio.client import connect
from websockets.exceptions import ConnectionClosed, InvalidStatus, WebSocketException
from websockets.frames import Close, CloseCode

from morphquad_agent.link.heartbeat import Heartbeat
from morphquad_agent.link.pieces import BadPiece
from morphquad_agent.link.session import Session, StateSource
from morphquad_agent.logbook import Logbook
from morphquad_agent.protocol import messages
from morphquad_agent.protocol.messages import Ack, Hello
from morphquad_agent.recorder import VehicleInfo

logger = logging.getLogger(__name__)

# The least and the most. A fleet that lost its server together must not return in step.
REDIAL_S = (0.25, 0.75)
# TCP, TLS and the upgrade take up to four round trips.
OPEN_TIMEOUT_S = 4 * messages.MAX_ROUND_TRIP_S


class TurnedAway(Exception):
    """The server answered, and refused this agent."""


@dataclass
class Link:
    """The agent's connection to its server. `handle` carries out a request and answers it."""

    server_url: str
    token: str = field(repr=False)
    vehicle: VehicleInfo
    monitor: StateSource
    handle: Callable[[messages.AnyRequest], Awaitable[Ack]]
    logbook: Logbook
    heartbeat: Heartbeat
    tls: ssl.SSLContext | None = None  # Required for an https server.
    _instance: str = field(default_factory=lambda: uuid4().hex)
    _was_welcomed: bool = False
    _last_problem: str | None = None

    async def run(self) -> None:
        """Raises TurnedAway only before the first welcome: later, the vehicle may be flying."""
        while True:
            try:
                await self._connect_and_serve()
            except Exception as error:
                self.heartbeat.lose()
                while isinstance(error, ExceptionGroup):
                    error = error.exceptions[0]
                refusal = _refusal(error)
                if refusal and not self._was_welcomed:
                    raise TurnedAway(f"{self.server_url} refused the agent: {refusal}") from None
                self._report(refusal or str(error) or type(error).__name__, error)
            await asyncio.sleep(random.uniform(*REDIAL_S))

    async def _connect_and_serve(self) -> None:
        async with connect(
            "ws" + self.server_url.removeprefix("http") + messages.LINK_PATH,
            additional_headers={"Authorization": f"Bearer {self.token}"},
            compression=None,
            proxy=None,
            ssl=self.tls,
            max_size=messages.MAX_MESSAGE_BYTES,
            ping_interval=messages.PING_INTERVAL_S,
            ping_timeout=messages.PING_TIMEOUT_S,
            open_timeout=OPEN_TIMEOUT_S,
            close_timeout=1,
        ) as socket:
            hello = Hello(instance=self._instance, vehicle=self.vehicle, pieces=True)
            await socket.send(hello.model_dump_json())
            session = Session(socket, self.monitor, self.handle, self.logbook, self.heartbeat)
            await session.serve(self._on_welcome)

    def _on_welcome(self) -> None:
        self._was_welcomed, self._last_problem = True, None
        logger.info("%s is connected to %s", self.vehicle.name, self.server_url)

    def _report(self, problem: str, error: Exception) -> None:
        if (closed := _closing_frame(error)) and closed.code == CloseCode.SERVICE_RESTART:
            return  # An orderly stop. If the server stays away, the next attempt says so.
        if problem != self._last_problem:
            self._last_problem = problem
            unexpected = (
                None if isinstance(error, OSError | WebSocketException | BadPiece) else error
            )
            logger.warning(
                "No link to %s (%s); retrying", self.server_url, problem, exc_info=unexpected
            )


def _refusal(error: Exception) -> str | None:
    if isinstance(error, InvalidStatus) and error.response.status_code in (401, 403):
        return (
            "the token is wrong, or the server does not allow this host name; "
            "set MORPHQUAD_TOKEN to this vehicle's token"
        )
    if isinstance(error, ssl.SSLCertVerificationError):
        return f"its certificate is not trusted ({error.verify_message}); check --ca"
    closed = _closing_frame(error)
    return closed.reason if closed and closed.code == messages.TURNED_AWAY else None


def _closing_frame(error: Exception) -> Close | None:
    return error.rcvd if isinstance(error, ConnectionClosed) else None
