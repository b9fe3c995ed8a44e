"""Writes in the background and in order, so that no command waits for the disk."""

import logging
import threading
import time
from collections import deque

from sqlalchemy import Engine, Executable
from sqlalchemy.exc import OperationalError, SQLAlchemyError

logger = logging.getLogger(__name__)

MAX_WAITING = 50_000
MAX_BATCH = 200
# Lets the answer to a command go out before this thread competes for the interpreter.
GATHER_S = 0.02
RETRY_S = 1.0


class Writer:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._waiting: deque[Executable] = deque()
        self._changed = threading.Condition()
        threading.Thread(target=self._run, name="writer", daemon=True).start()

    def submit(self, statement: Executable) -> None:
        with self._changed:
            if len(self._waiting) >= MAX_WAITING:
                logger.error("The database is too far behind to store %s", _values(statement))
                return
            self._waiting.append(statement)
            self._changed.notify_all()

    def flush(self, timeout_s: float = 2.0) -> None:
        with self._changed:
            self._changed.wait_for(lambda: not self._waiting, timeout_s)

    def _run(self) -> None:
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._waiting)
            time.sleep(GATHER_S)
            batch = [self._waiting[i] for i in range(min(len(self._waiting), MAX_BATCH))]
            try:
                with self._engine.begin() as connection:
                    for statement in batch:
                        connection.execute(statement)
            except OperationalError as error:  # Locked, full or away: it may pass.
                logger.warning("Cannot write to the database; retrying (%s)", error.orig)
                time.sleep(RETRY_S)
                continue
            except SQLAlchemyError:
                logger.exception("The database refused %s", [_values(each) for each in batch])
            with self._changed:
                for _ in batch:
                    self._waiting.popleft()
                self._changed.notify_all()


def _values(statement: Executable) -> object:
    return statement.compile().params  # type: ignore[attr-defined]
