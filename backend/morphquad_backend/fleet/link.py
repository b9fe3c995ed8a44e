"""The server's end of the agent link."""

import asyncio
import logging
import math
import time
from collections.abc import Awaitable, Callable
from contextlib import suppress

from morphquad_agent.link.heartbeat import BEAT_PERIOD_S
from morphquad_agent.link.pieces import BadPiece, PieceJoiner
from morphquad_agent.protocol import messages
from morphquad_agent.protocol.messages import Batch, FlightClosed, FlightOpened, Held, Upload
from morphquad_backend.archive.store import Archive
from morphquad_backend.errors import BadRequest, Conflict, StationError
from morphquad_backend.fleet.clock import STALE_S
from morphquad_backend.fleet.fleet import Fleet
from morphquad_backend.fleet.vehicle import LinkedVehicle
from morphquad_backend.models.flights import FlightListing
from morphquad_backend.models.vehicles import FlightArchived
from morphquad_backend.workers.worker import Worker

logger = logging.getLogger(__name__)

HELLO_TIMEOUT_S = 10.0
KEEP_ALIVE_S = 1.0


class AgentLink:
    """Serves one agent's socket. `receive` and `send` raise ConnectionError once it has closed."""

    def __init__(
        self,
        fleet: Fleet,
        archive: Archive,
        planner: Worker,
        receive: Callable[[], Awaitable[str | bytes]],
        send: Callable[[str], Awaitable[None]],
    ) -> None:
        self._fleet = fleet
        self._archive = archive
        self._planner = planner
        self._receive = receive
        self._send = send
        self._uploads: asyncio.Queue[Upload] = asyncio.Queue(maxsize=1)
        self._opened: str | None = None
        self._joiner = PieceJoiner()
        self._echoed = -math.inf
        self._to_echo: asyncio.Queue[float] = asyncio.Queue(maxsize=1)

    async def serve(self, admit: Callable[[str], None]) -> None:
        """Ends with ConnectionError, or with a StationError that the agent should be told.

        `admit` raises unless the credentials may be the vehicle of that name.
        """
        vehicle = await self._greet()
        admit(vehicle.info.name)
        self._fleet.join(vehicle)
        # In its own task, so that the disk never delays telemetry or an acknowledgement.
        storing = asyncio.create_task(self._store_uploads(vehicle.info.name))
        beating = asyncio.create_task(self._beat(vehicle))
        try:
            await self._send(messages.Welcome(pieces=True).model_dump_json())
            while True:
                message = await self._read()
                if not vehicle.connected:
                    raise Conflict("a newer connection has taken this vehicle's name")
                await self._dispatch(vehicle, message)
        except BadPiece as error:
            raise BadRequest(str(error)) from None
        finally:
            storing.cancel()
            beating.cancel()
            vehicle.on_disconnect()
            self._fleet.announce(vehicle)

    async def _greet(self) -> LinkedVehicle:
        try:
            hello = await asyncio.wait_for(self._read(), HELLO_TIMEOUT_S)
        except TimeoutError:
            hello = None
        if not isinstance(hello, messages.Hello):
            raise BadRequest("the first message must be hello")
        if hello.version != messages.LINK_VERSION:
            raise BadRequest(f"this server speaks link version {messages.LINK_VERSION}")
        try:
            return LinkedVehicle(hello, self._send, self._planner)
        except ValueError:
            raise BadRequest("this server cannot read the airframe; match the versions") from None

    async def _read(self) -> messages.AgentMessage | Batch:
        return _decode(await self._receive())

    async def _dispatch(
        self, vehicle: LinkedVehicle, message: messages.AgentMessage | Batch
    ) -> None:
        match message:
            case messages.StateMessage():
                vehicle.on_state(message)
                if (vehicle.age_s or 0) < STALE_S:
                    self._fleet.announce(vehicle)
                if message.clock - self._echoed >= BEAT_PERIOD_S and self._to_echo.empty():
                    self._echoed = message.clock
                    self._to_echo.put_nowait(message.clock)
            case messages.Tuned():
                vehicle.settings = message.settings
            case messages.Alerts():
                vehicle.alerts.hear(message.alerts)
            case messages.Loaded():
                vehicle.on_loaded(message.text)
            case messages.Ack():
                vehicle.on_ack(message)
            case messages.Receipt():
                vehicle.pieces.on_receipt()
            case messages.Piece():
                whole = self._joiner.add(message)
                await self._send(messages.Receipt().model_dump_json())
                if whole is not None:
                    joined = _decode(whole)
                    if not isinstance(joined, messages.Loaded | FlightOpened | FlightClosed):
                        raise BadPiece("only a mission or a flight may come in pieces")
                    await self._dispatch(vehicle, joined)
            case messages.Hello():
                raise BadRequest("hello was sent twice")
            case _:
                await self._uploads.put(message)

    async def _beat(self, vehicle: LinkedVehicle) -> None:
        """Echoes the agent's clock, and tells viewers when it stops coming."""
        keep_alive_at = time.monotonic() + KEEP_ALIVE_S
        with suppress(ConnectionError):
            while True:
                # An older agent sends large messages whole, and hangs up if it hears nothing.
                if not vehicle.takes_pieces and time.monotonic() > keep_alive_at:
                    keep_alive_at = time.monotonic() + KEEP_ALIVE_S
                    await self._send(messages.Acknowledged(ids=[]).model_dump_json())
                if vehicle.notice_silence():
                    self._fleet.announce(vehicle)
                try:
                    async with asyncio.timeout(BEAT_PERIOD_S * 2):
                        clock = await self._to_echo.get()
                except TimeoutError:
                    continue
                await self._send(messages.Beat(clock=clock).model_dump_json())
                if ids := vehicle.alerts.to_confirm():
                    await self._send(messages.Acknowledged(ids=ids).model_dump_json())

    async def _store_uploads(self, name: str) -> None:
        while True:
            upload = await self._uploads.get()
            try:
                held = await self._store(upload, name)
            except Exception as error:
                # The agent keeps its record and tries again.
                expected = isinstance(error, StationError | OSError)
                logger.error("Cannot store a flight: %s", error, exc_info=not expected)
                held = Held(error=str(error) or type(error).__name__)
            try:
                await self._send(held.model_dump_json())
            except ConnectionError:
                continue

    async def _store(self, upload: Upload, name: str) -> Held:
        match upload:
            case FlightOpened():
                if upload.header.vehicle.name != name:
                    raise BadRequest(f"{name} cannot upload another vehicle's flight")
                held = await asyncio.to_thread(self._archive.begin, upload.header)
                self._opened = upload.header.id
                return held
            case _ if upload.flight_id != self._opened:
                raise BadRequest(f"flight {upload.flight_id} is not open")
            case Batch():
                return await asyncio.to_thread(self._archive.append, upload)
            case _:
                # Viewers must hear of the flight even if the link drops meanwhile.
                return await asyncio.shield(self._finish(upload))

    async def _finish(self, closed: FlightClosed) -> Held:
        flight = await asyncio.to_thread(self._archive.finish, closed)
        listing = FlightListing(**dict(flight))
        self._fleet.announce_archived(FlightArchived(flight=listing))
        return Held(rows=flight.samples, archived=True)


def _decode(data: str | bytes) -> messages.AgentMessage | Batch:
    try:
        if isinstance(data, bytes):
            return Batch.decode(data)
        return messages.FROM_AGENT.validate_json(data)
    except ValueError:
        raise BadRequest(f"not a message of link version {messages.LINK_VERSION}") from None
