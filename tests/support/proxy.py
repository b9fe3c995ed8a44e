"""A loopback TCP proxy that delays, throttles, stalls, drops and cuts what passes through it."""

import asyncio
import math
import threading
import time
from collections import deque
from contextlib import contextmanager, suppress


class Proxy:
    def __init__(self, *ports):
        """With several ports, each connection goes to the next one that accepts it."""
        self._targets = deque(ports)
        self.delay_s, self.bits_per_s = 0.0, math.inf  # Each way. They may be changed at any time.
        self._mode = "pass"
        self._budget = math.inf
        self._transports = set()
        self._events = asyncio.new_event_loop()
        self._server = self._events.run_until_complete(
            asyncio.start_server(self._serve, "127.0.0.1", 0)
        )
        self.url = f"http://127.0.0.1:{self._server.sockets[0].getsockname()[1]}"
        self._thread = threading.Thread(target=self._events.run_forever, daemon=True)
        self._thread.start()

    @contextmanager
    def failing(self, mode):
        """`stall` delivers everything afterwards, `drop` swallows it, and `cut` hangs up.

        `deafen` stalls only what the server sends.
        """
        self._mode = mode
        if mode == "cut":
            self._events.call_soon_threadsafe(self._hang_up)
        try:
            yield
        finally:
            if mode == "drop":  # A stream with a hole in it cannot go on.
                self._events.call_soon_threadsafe(self._hang_up)
            self._events.call_soon_threadsafe(setattr, self, "_mode", "pass")

    def cut_after(self, count):
        """Hangs up once, after this many more bytes from the server."""
        self._budget = count

    def close(self):
        asyncio.run_coroutine_threadsafe(self._close(), self._events).result()
        self._events.call_soon_threadsafe(self._events.stop)
        self._thread.join()
        self._events.close()

    async def _close(self):
        self._server.close()
        self._mode = "cut"
        self._hang_up()
        await asyncio.gather(*asyncio.all_tasks() - {asyncio.current_task()})

    def _hang_up(self):
        for transport in self._transports:
            transport.abort()
        self._transports.clear()

    async def _serve(self, reader, writer):
        with suppress(OSError):
            if self._mode != "cut":
                far_reader, far_writer = await self._dial()
                self._transports |= {writer.transport, far_writer.transport}
                await asyncio.gather(
                    self._pump(reader, far_writer, False), self._pump(far_reader, writer, True)
                )
        writer.close()

    async def _dial(self):
        ports = list(self._targets)
        self._targets.rotate(-1)
        for port in ports:
            with suppress(OSError):
                return await asyncio.open_connection("127.0.0.1", port)
        raise ConnectionRefusedError

    async def _pump(self, reader, writer, from_server):
        line = asyncio.Queue()
        taking = asyncio.create_task(self._take(reader, line))
        with suppress(OSError):
            while (data := await self._next(line)) and self._mode != "cut":
                while self._mode == "stall" or (from_server and self._mode == "deafen"):
                    await asyncio.sleep(0.01)
                if from_server:
                    self._budget -= len(data)
                    if self._budget < 0:
                        self._budget = math.inf
                        self._hang_up()
                if self._mode != "drop" and not writer.is_closing():
                    writer.write(data)
                    await writer.drain()
        taking.cancel()
        await asyncio.wait([taking])
        writer.close()

    async def _take(self, reader, line):
        """A slow link buffers without limit, as the worst of radios does."""
        free_at = 0.0
        with suppress(OSError):
            while data := await reader.read(16_384):
                free_at = max(free_at, time.monotonic()) + 8 * len(data) / self.bits_per_s
                line.put_nowait((free_at + self.delay_s, data))
                while line.qsize() > 4 and self._mode in ("stall", "deafen"):
                    await asyncio.sleep(0.01)
        line.put_nowait((0.0, b""))

    async def _next(self, line):
        due, data = await line.get()
        await asyncio.sleep(due - time.monotonic())
        return data
