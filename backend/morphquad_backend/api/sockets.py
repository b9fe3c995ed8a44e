"""The viewers' socket and the agents'."""

import asyncio
import sys
from contextlib import suppress
from functools import partial
from typing import Annotated

from fastapi import APIRouter, Query, WebSocket, WebSocketDisconnect

from morphquad_agent.link.protocol import LINK_PATH, TURNED_AWAY
from morphquad_backend.api.models.live import VehicleFrame
from morphquad_backend.api.roles import VIEWER, Agent
from morphquad_backend.api.station import TheStation
from morphquad_backend.errors import StationError
from morphquad_backend.fleet.link import AgentLink
from morphquad_backend.fleet.viewers import Mailbox

router = APIRouter()


@router.websocket("/api/live", dependencies=[VIEWER])
async def live(
    socket: WebSocket, station: TheStation, window: Annotated[int | None, Query(ge=1)] = None
) -> None:
    """With `window`, the viewer answers each message, and at most that many go unanswered.

    That keeps a backlog out of the network's and the browser's buffers too.
    """
    await socket.accept()
    credit = asyncio.Semaphore(window or sys.maxsize)
    with station.fleet.viewers.subscribe() as mailbox, suppress(ConnectionError):
        for vehicle in station.fleet.views():
            frame = VehicleFrame(vehicle=vehicle)
            mailbox.put(frame, frame.model_dump_json())
        forwarding = asyncio.create_task(_forward(mailbox, socket, credit))
        try:
            while True:
                await _receive(socket)
                credit.release()
        finally:
            forwarding.cancel()


@router.websocket(LINK_PATH)
async def agent(socket: WebSocket, principal: Agent, station: TheStation) -> None:
    await socket.accept()
    receive, send = partial(_receive, socket), partial(_send, socket)
    link = AgentLink(station.fleet, station.archive, station.planner, receive, send)
    try:
        await link.serve(partial(station.authority.admit, principal))
    except ConnectionError:
        pass
    except StationError as error:
        with suppress(WebSocketDisconnect, RuntimeError):
            await socket.close(TURNED_AWAY, str(error))


async def _forward(mailbox: Mailbox, socket: WebSocket, credit: asyncio.Semaphore) -> None:
    with suppress(ConnectionError):
        while await credit.acquire():
            await _send(socket, await mailbox.get())


async def _receive(socket: WebSocket) -> str | bytes:
    message = await socket.receive()
    if message["type"] == "websocket.disconnect":
        raise ConnectionError
    return message.get("text") or message.get("bytes") or ""


async def _send(socket: WebSocket, text: str) -> None:
    try:
        await socket.send_text(text)
    except (WebSocketDisconnect, RuntimeError) as error:
        raise ConnectionError from error
