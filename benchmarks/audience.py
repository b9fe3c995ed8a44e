"""Viewers that answer as the page does, and time each frame from when its vehicle made it."""

import re
import time
from array import array
from itertools import count
from urllib.parse import urlencode

from websockets.asyncio.client import ClientConnection, connect

WINDOW = 8
_CLOCK = re.compile(rb'"clock":([^,]+)')


async def open_viewer(
    url: str, token: str, watch: str | None = None, batched: bool = True
) -> ClientConnection:
    options = {"watch": watch, "batches": WINDOW if batched else None}
    query = urlencode({name: value for name, value in options.items() if value})
    return await connect(
        f"{url.replace('http', 'ws')}/api/live?{query}",
        additional_headers={"Authorization": f"Bearer {token}"},
        compression=None,
        proxy=None,
        max_size=None,
        ping_interval=None,
        close_timeout=0.1,
    )


async def time_frames(socket: ClientConnection, ages: "array[float]") -> None:
    """Reads only the clocks, to leave the cores free. Every process shares this machine's clock."""
    for number in count(1):
        message = await socket.recv(decode=False)
        now = time.monotonic()
        ages.extend([now - float(clock) for clock in _CLOCK.findall(message)])
        if number % (WINDOW // 2) == 0:
            await socket.send("")
