"""The agent's traffic on one connection, from its Hello until the connection ends."""

import asyncio
import time
from collections.abc import Awaitable, Callable, Collection
from contextlib import suppress
from typing import Protocol

from pydantic import ValidationError
from websockets.asyncio.client import ClientConnection
from websockets.exceptions import ConnectionClosed
from websockets.frames import CloseCode

from morphquad_agent.link.heartbeat import Heartbeat
from morphquad_agent.link.pieces import BadPiece, PieceJoiner, PieceSender
from morphquad_agent.link.uploader import upload_forever
from morphquad_agent.logbook import Logbook
from morphquad_agent.metrics import TaskResult
from morphquad_agent.protocol import messages
from morphquad_agent.protocol.commands import STREAMS, Phase
from morphquad_agent.protocol.events import Alert
from morphquad_agent.protocol.messages import Ack, Batch, Held, StateMessage, Upload
from morphquad_agent.protocol.telemetry import Setting, Telemetry

FRAME_PERIOD_S = 1 / 30
# A connection this silent is given up, since TCP would take far longer to retry it.
SILENCE_S = messages.MAX_ROUND_TRIP_S + 1
# For a server that takes no pieces: the most that it is sent whole during a flight, and the
# slowest rate at which a larger message is waited for.
WHOLE_IN_FLIGHT_CHARS = 256_000
WHOLE_CHARS_PER_S = 100_000


class StateSource(Protocol):
    """What the link publishes. Each property gives a new object when, and only when, it changes."""

    @property
    def mission_text(self) -> str | None: ...

    @property
    def arming(self) -> int: ...

    @property
    def settings(self) -> tuple[Setting, ...]: ...

    @property
    def alerts(self) -> list[Alert]: ...

    def acknowledge(self, ids: Collection[str]) -> None: ...

    def take_frame(self, link_round_trip_s: float | None) -> Telemetry | None: ...


class Session:
    """Publishes the state, answers requests and uploads records."""

    def __init__(
        self,
        socket: ClientConnection,
        monitor: StateSource,
        handle: Callable[[messages.AnyRequest], Awaitable[Ack]],
        logbook: Logbook,
        heartbeat: Heartbeat,
    ) -> None:
        self._socket = socket
        self._monitor = monitor
        self._handle = handle
        self._logbook = logbook
        self._heartbeat = heartbeat
        self._held: asyncio.Queue[Held] = asyncio.Queue(maxsize=1)
        self._announced: dict[str, object] = {}
        self._sent_tasks: list[TaskResult] = []
        self._publishing = asyncio.Lock()
        self._pieces = PieceSender(socket.send)
        self._joiner = PieceJoiner()
        self._welcomed = self._takes_pieces = False
        self._large_mission = asyncio.Event()
        self._disarmed = False
        self._busy_until = 0.0

    async def serve(self, on_welcome: Callable[[], None]) -> None:
        async with asyncio.TaskGroup() as tasks:
            # Frames do not wait for the welcome, so a kill is possible a round trip sooner.
            tasks.create_task(self._publish_until_closed())
            async with asyncio.timeout(messages.PING_TIMEOUT_S):
                welcome = messages.Welcome.model_validate_json(await self._socket.recv())
            self._welcomed, self._takes_pieces = True, welcome.pieces
            on_welcome()
            tasks.create_task(self._send_large_missions())
            tasks.create_task(upload_forever(self._logbook, self._exchange))
            try:
                while True:
                    await self._dispatch(await self._receive(), tasks)
            except BadPiece as error:
                await self._socket.close(CloseCode.PROTOCOL_ERROR, str(error))
                raise

    async def _receive(self) -> messages.ServerMessage:
        while True:
            try:
                async with asyncio.timeout(SILENCE_S):
                    return messages.FROM_SERVER.validate_json(await self._socket.recv())
            except TimeoutError:
                if time.monotonic() > self._busy_until:
                    raise
            except ValidationError as error:
                if error.errors()[0]["loc"][:1] == ("piece",):
                    raise BadPiece("a piece is malformed or too large") from None
                raise

    async def _dispatch(self, message: messages.ServerMessage, tasks: asyncio.TaskGroup) -> None:
        match message:
            case Held():
                self._held.put_nowait(message)
            case messages.Beat():
                self._heartbeat.hear(message.clock, time.monotonic())
            case messages.Acknowledged():
                self._monitor.acknowledge(message.ids)
            case messages.Receipt():
                self._pieces.on_receipt()
            case messages.Piece():
                whole = self._joiner.add(message)
                # In a task, so that a full socket never stops a kill from being read.
                tasks.create_task(self._socket.send(messages.Receipt().model_dump_json()))
                if whole is not None:
                    await self._dispatch(_as_load(whole), tasks)
            case messages.Request():
                tasks.create_task(self._reply(self._handle(message), message.name not in STREAMS))

    async def _reply(self, answer: Awaitable[Ack], show_effect: bool) -> None:
        ack = await answer
        if show_effect:
            await self._publish()
        await self._socket.send(ack.model_dump_json())

    async def _exchange(self, upload: Upload) -> Held:
        if isinstance(upload, Batch):
            await self._socket.send(upload.encode())
        else:
            await self._send_large(upload.model_dump_json())
        return await self._held.get()

    async def _send_large(self, text: str) -> None:
        if self._takes_pieces:
            return await self._pieces.send(text)
        while len(text) > WHOLE_IN_FLIGHT_CHARS and not self._disarmed:
            await asyncio.sleep(FRAME_PERIOD_S)
        # No frame gets past it, so no echo will come for that long.
        start = max(self._busy_until, time.monotonic())
        self._busy_until = start + len(text) / WHOLE_CHARS_PER_S
        await self._socket.send(text)

    async def _send_large_missions(self) -> None:
        while await self._large_mission.wait():
            self._large_mission.clear()
            if text := self._monitor.mission_text:
                await self._send_large(messages.Loaded(text=text).model_dump_json())
            # A small mission may have overtaken it, and must be the last that the server hears.
            if self._monitor.mission_text is not text and not self._large_mission.is_set():
                self._announced.pop("mission", None)

    async def _publish_until_closed(self) -> None:
        with suppress(ConnectionClosed):  # The reader reports it, with the server's reason.
            while True:
                await self._publish()
                await asyncio.sleep(FRAME_PERIOD_S - time.monotonic() % FRAME_PERIOD_S)

    async def _publish(self) -> None:
        monitor = self._monitor
        async with self._publishing:
            telemetry = monitor.take_frame(self._heartbeat.round_trip_s(time.monotonic()))
            if telemetry is None:
                return
            self._disarmed, arming = telemetry.phase == Phase.DISARMED, monitor.arming
            mission, settings, alerts = monitor.mission_text, monitor.settings, monitor.alerts
            if mission and self._is_new("mission", mission):
                # An older server expects the mission before the frame that names it.
                older = self._welcomed and not self._takes_pieces
                if len(mission) > (WHOLE_IN_FLIGHT_CHARS if older else messages.PIECE_CHARS):
                    self._large_mission.set()
                else:
                    await self._socket.send(messages.Loaded(text=mission).model_dump_json())
            if self._is_new("settings", settings):
                await self._socket.send(messages.Tuned(settings=list(settings)).model_dump_json())
            if self._is_new("alerts", alerts):
                await self._socket.send(messages.Alerts(alerts=alerts).model_dump_json())
            state = StateMessage(clock=time.monotonic(), telemetry=telemetry, arming=arming)
            # Repeating the results in every frame would fill a slow link.
            state.same_tasks, self._sent_tasks = (
                telemetry.tasks == self._sent_tasks,
                telemetry.tasks,
            )
            if state.same_tasks:
                telemetry.tasks = []
            await self._socket.send(state.model_dump_json())

    def _is_new(self, topic: str, value: object) -> bool:
        known, self._announced[topic] = self._announced.get(topic), value
        return value is not known


def _as_load(text: str) -> messages.Load:
    try:
        return messages.Load.model_validate_json(text)
    except ValidationError:
        raise BadPiece("the pieces do not make a mission to load") from None
