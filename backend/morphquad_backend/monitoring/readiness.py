"""Finds out which of the database, the file store and the bus can be reached."""

import asyncio
import math
import time
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor

FRESH_S = 1.0


class Readiness:
    """Reports which stores can be reached. Callers share one probe, at most once a second."""

    def __init__(
        self,
        store_problems: Callable[[], Mapping[str, str | None]],
        bus_connected: Callable[[], bool] | None,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        """`store_problems` may block, but only for a moment."""
        self._store_problems, self._bus_connected = store_problems, bus_connected
        self._clock = clock
        # Its own thread, because an outage fills the shared ones with waiting requests.
        self._prober = ThreadPoolExecutor(1, "readiness")
        self._turn = asyncio.Lock()
        self._stores: dict[str, bool] = {}
        self._fresh_until = -math.inf

    async def parts(self) -> dict[str, bool]:
        """Whether each part is up. A server without a bus lists none."""
        async with self._turn:
            if self._clock() >= self._fresh_until:
                loop = asyncio.get_running_loop()
                problems = await loop.run_in_executor(self._prober, self._store_problems)
                self._stores = {part: problem is None for part, problem in problems.items()}
                self._fresh_until = self._clock() + FRESH_S
        return self._stores | ({"bus": self._bus_connected()} if self._bus_connected else {})
