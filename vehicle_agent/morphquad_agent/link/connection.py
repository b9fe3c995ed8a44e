"""Dials the server, and dials again whenever the link drops."""

import asyncio
import logging
import random
import ssl
import time
from collections.abc import Awaitable, Callable, Collection
from dataclasses import dataclass, field
from typing import Protocol
from uuid import uuid4

from websockets.asyncio.client import ClientConnection, connect
from websockets.exceptions import ConnectionClosed, InvalidStatus, WebSocketException
from websockets.frames import Close, CloseCode

from morphquad_agent.link.heartbeat import Heartbeat
from morphquad_agent.link.uploader import upload_forever
from morphquad_agent.logbook import Logbook
from morphquad_agent.protocol import messages
from morphquad_agent.protocol.commands import STREAMS
from morphquad_agent.protocol.events import Alert
from morphquad_agent.protocol.messages import Ack, Batch, Held, Hello, StateMessage, Upload
from morphquad_agent.protocol.telemetry import Setting, Telemetry
from morphquad_agent.recorder import VehicleInfo

logger = logging.getLogger(__name__)

FRAME_PERIOD_S = 1 / 30
# The least and the most. A fleet that lost its server together must not return in step.
REDIAL_S = (0.25, 0.75)
# A connection this silent is given up, since TCP would take far longer to retry it.
SILENCE_S = 6.0


class TurnedAway(Exception):
    """The server answered, and refused this agent."""


class StateSource(Protocol):
    """What the link publishes. Each property gives a new object when, and only when, it changes."""

    @property
    def mission_text(self) -> str | None: ...

    @property
    def settings(self) -> tuple[Setting, ...]: ...

    @property
    def alerts(self) -> list[Alert]: ...

    def acknowledge(self, ids: Collection[str]) -> None: ...

    def take_frame(self, link_round_trip_s: float | None) -> Telemetry | None: ...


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
            close_timeout=1,
        ) as socket:
            await socket.send(
                Hello(instance=self._instance, vehicle=self.vehicle).model_dump_json()
            )
            messages.Welcome.model_validate_json(await socket.recv())
            self._was_welcomed, self._last_problem = True, None
            logger.info("%s is connected to %s", self.vehicle.name, self.server_url)
            await _Connection(socket, self).serve()

    def _report(self, problem: str, error: Exception) -> None:
        if (closed := _closing_frame(error)) and closed.code == CloseCode.SERVICE_RESTART:
            return  # An orderly stop. If the server stays away, the next attempt says so.
        if problem != self._last_problem:
            self._last_problem = problem
            unexpected = None if isinstance(error, OSError | WebSocketException) else error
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


class _Connection:
    def __init__(self, socket: ClientConnection, link: Link) -> None:
        self._socket = socket
        self._link = link
        self._held: asyncio.Queue[Held] = asyncio.Queue()
        self._announced: dict[str, object] = {}
        self._publishing = asyncio.Lock()

    async def serve(self) -> None:
        async with asyncio.TaskGroup() as tasks:
            tasks.create_task(self._publish_forever())
            tasks.create_task(upload_forever(self._link.logbook, self._exchange))
            while True:
                async with asyncio.timeout(SILENCE_S):
                    message = messages.FROM_SERVER.validate_json(await self._socket.recv())
                match message:
                    case Held():
                        self._held.put_nowait(message)
                    case messages.Beat():
                        self._link.heartbeat.hear(message.clock, time.monotonic())
                    case messages.Acknowledged():
                        self._link.monitor.acknowledge(message.ids)
                    case messages.Request():
                        answer = self._link.handle(message)
                        tasks.create_task(self._reply(answer, message.name not in STREAMS))

    async def _reply(self, answer: Awaitable[Ack], show_effect: bool) -> None:
        ack = await answer
        if show_effect:
            await self._publish()
        await self._socket.send(ack.model_dump_json())

    async def _exchange(self, upload: Upload) -> Held:
        await self._socket.send(
            upload.encode() if isinstance(upload, Batch) else upload.model_dump_json()
        )
        return await self._held.get()

    async def _publish_forever(self) -> None:
        while True:
            await self._publish()
            await asyncio.sleep(FRAME_PERIOD_S - time.monotonic() % FRAME_PERIOD_S)

    async def _publish(self) -> None:
        monitor = self._link.monitor
        async with self._publishing:
            telemetry = monitor.take_frame(self._link.heartbeat.round_trip_s(time.monotonic()))
            if telemetry is None:
                return
            mission, settings, alerts = monitor.mission_text, monitor.settings, monitor.alerts
            if mission and self._is_new("mission", mission):
                await self._socket.send(messages.Loaded(text=mission).model_dump_json())
            if self._is_new("settings", settings):
                await self._socket.send(messages.Tuned(settings=list(settings)).model_dump_json())
            if self._is_new("alerts", alerts):
                await self._socket.send(messages.Alerts(alerts=alerts).model_dump_json())
            state = StateMessage(clock=time.monotonic(), telemetry=telemetry)
            await self._socket.send(state.model_dump_json())

    def _is_new(self, topic: str, value: object) -> bool:
        known, self._announced[topic] = self._announced.get(topic), value
        return value is not known
