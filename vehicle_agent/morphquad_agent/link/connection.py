"""Dials the server, and dials again whenever the link drops."""

import asyncio
import logging
import time
from dataclasses import dataclass, field
from uuid import uuid4

from websockets.asyncio.client import ClientConnection, connect
from websockets.exceptions import ConnectionClosed, InvalidStatus, WebSocketException
from websockets.frames import Close, CloseCode

from morphquad_agent.link import protocol
from morphquad_agent.link.protocol import Batch, Command, Held, Hello, Load, Loaded, State, Upload
from morphquad_agent.link.uploader import upload_forever
from morphquad_agent.recorder import VehicleInfo
from morphquad_agent.runtime.commander import Commander
from morphquad_agent.runtime.logbook import Logbook
from morphquad_agent.runtime.loop import LoadedMission
from morphquad_agent.runtime.monitor import Monitor

logger = logging.getLogger(__name__)

FRAME_PERIOD_S = 1 / 30
REDIAL_S = 0.5


class TurnedAway(Exception):
    """The server answered, and will not have this agent."""


@dataclass
class Link:
    server_url: str
    token: str = field(repr=False)
    vehicle: VehicleInfo
    monitor: Monitor
    commander: Commander
    logbook: Logbook
    _instance: str = field(default_factory=lambda: uuid4().hex)
    _was_welcomed: bool = False
    _last_trouble: str | None = None

    async def run(self) -> None:
        """Raises TurnedAway only before the first welcome: later, the vehicle may be flying."""
        while True:
            try:
                await self._connect_and_serve()
            except Exception as error:
                while isinstance(error, ExceptionGroup):
                    error = error.exceptions[0]
                refusal = _refusal(error)
                if refusal and not self._was_welcomed:
                    raise TurnedAway(f"{self.server_url} refused the agent: {refusal}") from None
                self._report(refusal or str(error) or type(error).__name__, error)
            await asyncio.sleep(REDIAL_S)

    async def _connect_and_serve(self) -> None:
        async with connect(
            "ws" + self.server_url.removeprefix("http") + protocol.LINK_PATH,
            additional_headers={"Authorization": f"Bearer {self.token}"},
            compression=None,
            proxy=None,
            max_size=protocol.MAX_MESSAGE_BYTES,
            ping_interval=protocol.PING_INTERVAL_S,
            ping_timeout=protocol.PING_TIMEOUT_S,
            close_timeout=1,
        ) as socket:
            await socket.send(
                Hello(instance=self._instance, vehicle=self.vehicle).model_dump_json()
            )
            protocol.Welcome.model_validate_json(await socket.recv())
            self._was_welcomed, self._last_trouble = True, None
            logger.info("%s is connected to %s", self.vehicle.name, self.server_url)
            await _Connection(socket, self).serve()

    def _report(self, trouble: str, error: Exception) -> None:
        if (closed := _closing_frame(error)) and closed.code == CloseCode.SERVICE_RESTART:
            return  # An orderly stop. If the server stays away, the next attempt says so.
        if trouble != self._last_trouble:
            self._last_trouble = trouble
            unexpected = None if isinstance(error, OSError | WebSocketException) else error
            logger.warning(
                "No link to %s (%s); retrying", self.server_url, trouble, exc_info=unexpected
            )


def _refusal(error: Exception) -> str | None:
    if isinstance(error, InvalidStatus) and error.response.status_code in (401, 403):
        return "the token is wrong; set MORPHQUAD_TOKEN to the server's"
    closed = _closing_frame(error)
    return closed.reason if closed and closed.code == protocol.TURNED_AWAY else None


def _closing_frame(error: Exception) -> Close | None:
    return error.rcvd if isinstance(error, ConnectionClosed) else None


class _Connection:
    def __init__(self, socket: ClientConnection, link: Link) -> None:
        self._socket = socket
        self._link = link
        self._held: asyncio.Queue[Held] = asyncio.Queue()
        self._announced: LoadedMission | None = None
        self._publishing = asyncio.Lock()

    async def serve(self) -> None:
        async with asyncio.TaskGroup() as tasks:
            tasks.create_task(self._publish_forever())
            tasks.create_task(upload_forever(self._link.logbook, self._exchange))
            while True:
                message = protocol.FROM_SERVER.validate_json(await self._socket.recv())
                if isinstance(message, Held):
                    self._held.put_nowait(message)
                elif isinstance(message, Load | Command):
                    tasks.create_task(self._answer(message))

    async def _answer(self, request: Load | Command) -> None:
        ack = await self._link.commander.handle(request)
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
        async with self._publishing:
            telemetry = self._link.monitor.take_frame()
            if telemetry is None:
                return
            mission = self._link.monitor.mission
            if mission and mission is not self._announced:
                self._announced = mission
                await self._socket.send(Loaded(text=mission.text).model_dump_json())
            state = State(clock=time.monotonic(), telemetry=telemetry)
            await self._socket.send(state.model_dump_json())
