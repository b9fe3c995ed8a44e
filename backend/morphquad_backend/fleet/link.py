"""The server's end of the agent link."""

import asyncio
import logging
from collections.abc import Awaitable, Callable

from morphquad_agent.link import protocol
from morphquad_agent.link.protocol import Batch, FlightClosed, FlightOpened, Held, Upload
from morphquad_backend.api.models.flights import FlightListing
from morphquad_backend.api.models.live import FlightArchived
from morphquad_backend.archive.store import Archive
from morphquad_backend.errors import BadRequest, Conflict, StationError
from morphquad_backend.fleet.fleet import Fleet
from morphquad_backend.fleet.vehicle import RemoteVehicle
from morphquad_backend.workers.worker import Worker

logger = logging.getLogger(__name__)

HELLO_TIMEOUT_S = 10.0


class AgentLink:
    """`receive` and `send` raise ConnectionError once the socket has closed."""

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

    async def serve(self) -> None:
        """Ends with ConnectionError, or with a StationError that the agent should be told."""
        vehicle = await self._greet()
        self._fleet.join(vehicle)
        # In its own task, so that the disk never delays telemetry or an acknowledgement.
        storing = asyncio.create_task(self._store_uploads())
        try:
            await self._send(protocol.Welcome().model_dump_json())
            while True:
                message = await self._read()
                if not vehicle.connected:
                    raise Conflict("a newer connection has taken this vehicle's name")
                await self._dispatch(vehicle, message)
        finally:
            storing.cancel()
            vehicle.on_disconnect()
            self._fleet.announce(vehicle)

    async def _greet(self) -> RemoteVehicle:
        try:
            hello = await asyncio.wait_for(self._read(), HELLO_TIMEOUT_S)
        except TimeoutError:
            hello = None
        if not isinstance(hello, protocol.Hello):
            raise BadRequest("the first message must be hello")
        if hello.version != protocol.LINK_VERSION:
            raise BadRequest(f"this server speaks link version {protocol.LINK_VERSION}")
        try:
            return RemoteVehicle(hello, self._send, self._planner)
        except ValueError:
            raise BadRequest("this server cannot read the airframe; match the versions") from None

    async def _read(self) -> protocol.AgentMessage | Batch:
        data = await self._receive()
        try:
            if isinstance(data, bytes):
                return Batch.decode(data)
            return protocol.FROM_AGENT.validate_json(data)
        except ValueError:
            raise BadRequest(f"not a message of link version {protocol.LINK_VERSION}") from None

    async def _dispatch(
        self, vehicle: RemoteVehicle, message: protocol.AgentMessage | Batch
    ) -> None:
        match message:
            case protocol.State():
                vehicle.on_state(message)
                self._fleet.announce(vehicle)
            case protocol.Loaded():
                vehicle.mission_text = message.text
            case protocol.Ack():
                vehicle.on_ack(message)
            case protocol.Hello():
                raise BadRequest("hello was sent twice")
            case _:
                await self._uploads.put(message)

    async def _store_uploads(self) -> None:
        while True:
            upload = await self._uploads.get()
            try:
                held = await self._store(upload)
            except Exception as error:
                # The agent keeps its record and tries again.
                expected = isinstance(error, StationError | OSError)
                logger.error("Cannot store a flight: %s", error, exc_info=not expected)
                held = Held(error=str(error) or type(error).__name__)
            try:
                await self._send(held.model_dump_json())
            except ConnectionError:
                continue

    async def _store(self, upload: Upload) -> Held:
        match upload:
            case FlightOpened():
                return await asyncio.to_thread(self._archive.begin, upload.header)
            case Batch():
                return await asyncio.to_thread(self._archive.append, upload)
            case FlightClosed():
                # Viewers must hear of the flight even if the link drops meanwhile.
                return await asyncio.shield(self._finish(upload))

    async def _finish(self, closed: FlightClosed) -> Held:
        flight = await asyncio.to_thread(self._archive.finish, closed)
        listing = FlightListing(**dict(flight))
        self._fleet.viewers.publish(FlightArchived(flight=listing))
        return Held(rows=flight.samples, archived=True)
