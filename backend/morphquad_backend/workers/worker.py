"""Runs jobs in a worker process, and lets a job report its progress or be cancelled."""

import subprocess
import sys
import threading
from collections.abc import Callable
from contextvars import ContextVar
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from typing import Any, ParamSpec, TypeVar, cast

from morphquad_backend.errors import Busy, StationError

P = ParamSpec("P")
T = TypeVar("T")

# Each waiting job holds one of the server's 40 threads.
MAX_JOBS = 16


class Worker:
    """Runs one job at a time in a warm process, which is replaced if it dies.

    Jobs and results are pickled over a private pipe. Every method but `close` may block.
    """

    def __init__(self, warm_up: Callable[[], None], niceness: int) -> None:
        self._setup = (warm_up, niceness)
        self._places = threading.BoundedSemaphore(MAX_JOBS)
        self._turn = threading.Lock()
        self._life = threading.Lock()
        self._running: tuple[subprocess.Popen[bytes], Connection] | None = None
        self._closed = False

    def start(self) -> Connection:
        """Returns at once. A job that is sent meanwhile waits for the warm-up."""
        with self._life:
            if self._closed:
                raise StationError("the server is stopping")
            if self._running is None or self._running[0].poll() is not None:
                self._stop()
                ours, theirs = Pipe()
                with theirs:
                    module = "morphquad_backend.workers.child"
                    process = subprocess.Popen(
                        [sys.executable, "-P", "-m", module, str(theirs.fileno())],
                        stdin=subprocess.PIPE,
                        pass_fds=[theirs.fileno()],
                        process_group=0,
                    )
                self._running = process, ours
                ours.send(self._setup)
            return self._running[1]

    def run(self, job: Callable[P, T], *args: P.args, **kwargs: P.kwargs) -> T:
        """Returns or raises what the job does."""
        return self.run_watched(lambda _: True, job, *args, **kwargs)

    def run_watched(
        self, go_on: Callable[[float], bool], job: Callable[P, T], *args: P.args, **kwargs: P.kwargs
    ) -> T:
        """`go_on` hears the job's `report_progress`, and cancels it by returning False."""
        if not self._places.acquire(blocking=False):
            raise Busy(f"{MAX_JOBS} requests are already waiting; try again shortly")
        try:
            with self._turn:
                kind, value = self._exchange((job, args, kwargs), go_on)
        finally:
            self._places.release()
        if kind == "raised":
            raise value
        return cast(T, value)

    def close(self) -> None:
        with self._life:
            self._closed = True
            self._stop()

    def _exchange(self, job: object, go_on: Callable[[float], bool]) -> tuple[str, Any]:
        pipe = self.start()
        try:
            pipe.send(job)
            while (message := pipe.recv())[0] == "progress":
                pipe.send(go_on(message[1]))
        except (EOFError, OSError):
            with self._life:
                self._stop()
            raise StationError("the worker process stopped, perhaps out of memory") from None
        return cast(tuple[str, Any], message)

    def _stop(self) -> None:
        if self._running:
            with self._running[0] as process:
                process.kill()
            self._running = None


listener: ContextVar[Callable[[float], bool]] = ContextVar("listener")


class Cancelled(Exception):
    """The job stopped because the server no longer wants its result."""


def report_progress(share: float) -> None:
    """Called by a job with the share done, from 0 to 1. Raises Cancelled if it should stop."""
    if not listener.get()(share):
        raise Cancelled
