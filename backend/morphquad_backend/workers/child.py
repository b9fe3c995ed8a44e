"""The worker process's own loop."""

import gc
import logging
import os
import sys
import threading
from contextlib import suppress
from multiprocessing.connection import Connection

from morphquad_backend.errors import StationError
from morphquad_backend.log_output import start_logging
from morphquad_backend.workers.worker import Cancelled, listener
from morphquad_missions.errors import MissionError

logger = logging.getLogger("morphquad_backend.worker")  # Here __name__ is "__main__".


def serve(pipe: Connection) -> None:
    def go_on(share: float) -> bool:
        pipe.send(("progress", share))
        return bool(pipe.recv())

    listener.set(go_on)
    warm_up, niceness = pipe.recv()
    warm_up()
    # Lower the priority only after warming up, since other processes may wait for that compile.
    os.nice(niceness)
    # A full collection would otherwise walk Numba's many objects in the middle of a job.
    gc.freeze()
    while True:
        _answer(pipe)


def _answer(pipe: Connection) -> None:
    job, args, kwargs = pipe.recv()
    try:
        pipe.send(("returned", job(*args, **kwargs)))
    except (MissionError, StationError, Cancelled) as error:
        pipe.send(("raised", error))
    except (EOFError, ConnectionError):
        raise
    except Exception as error:
        logger.exception("%s failed", job.__name__)
        pipe.send(("raised", StationError(f"the server failed: {error!r}")))


def _stop_with_the_server() -> None:
    os.read(0, 1)
    os._exit(0)


if __name__ == "__main__":
    start_logging()
    threading.Thread(target=_stop_with_the_server, daemon=True).start()
    with suppress(EOFError, ConnectionError):
        serve(Connection(int(sys.argv[1])))
