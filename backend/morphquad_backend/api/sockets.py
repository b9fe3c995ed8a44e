"""The viewers' socket and the agents'."""

import asyncio
import sys
from contextlib import suppress
from functools import partial
from typing import Annotated

from fastapi import APIRouter, Query, WebSocket, WebSocketDisconnect

from morphquad_agent.protocol.messages import LINK_PATH, TURNED_AWAY
from morphquad_backend.api.roles import VIEWER, Agent
from morphquad_backend.api.station import TheStation
from morphquad_backend.errors import NotFound, StationError
from morphquad_backend.fleet.link import AgentLink
from morphquad_backend.fleet.viewers import Frame, Mailbox, Viewers

router = APIRouter()

# What a close frame has room for. Reasons are ASCII.
MAX_REASON = 123
# Under a frame's period, so that it delays only a viewer who is sent several vehicles.
PACE_S = 0.02


@router.websocket("/api/live", dependencies=[VIEWER])
async def live(
    socket: WebSocket,
    station: TheStation,
    window: Annotated[int | None, Query(ge=1)] = None,
    batches: Annotated[int | None, Query(ge=2, le=100)] = None,
    watch: str | None = None,
) -> None:
    """With `window`, the viewer answers each message, and at most that many go unanswered.

    That keeps a backlog out of the network's and the browser's buffers too. `batches` is the page's
    cheaper window: a message holds all that waits, a JSON line each, and one answer covers half the
    window. `watch` names the one vehicle wanted at full rate; a text sent later then names another.
    """
    await socket.accept()
    viewers, credit = station.fleet.viewers, asyncio.Semaphore(batches or window or sys.maxsize)
    with viewers.subscribe(watch) as mailbox, suppress(ConnectionError):
        for vehicle in station.fleet.views():
            mailbox.put(vehicle.id, Frame(vehicle))
        forwarding = asyncio.create_task(_forward(viewers, mailbox, socket, credit, bool(batches)))
        try:
            while True:
                if (name := await _receive(socket)) and watch is not None:
                    viewers.watch(mailbox, str(name))
                    with suppress(NotFound):
                        mailbox.put(str(name), Frame(station.fleet.view(str(name))))
                else:
                    for _ in range(batches // 2 if batches else 1):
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
            await socket.close(TURNED_AWAY, str(error)[:MAX_REASON])


async def _forward(
    viewers: Viewers, mailbox: Mailbox, socket: WebSocket, credit: asyncio.Semaphore, batched: bool
) -> None:
    with suppress(ConnectionError):
        while await credit.acquire():
            texts = await mailbox.get(everything=batched)
            await _send(socket, "\n".join(texts))
            viewers.sent += len(texts)
            if batched:
                await asyncio.sleep(PACE_S)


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
