"""Writes in the background and in order, so that no command waits for the disk.

Statements wait in memory while the database is away. If it goes between a commit and its answer,
that batch runs again, so an audit entry may then appear twice.
"""

import logging
import threading
import time
from collections import deque

from sqlalchemy import Engine, Executable
from sqlalchemy.exc import SQLAlchemyError

from morphquad_backend.database.outages import cause, is_outage

logger = logging.getLogger(__name__)

MAX_WAITING = 50_000
MAX_BATCH = 200
# Lets the answer to a command go out before this thread competes for the interpreter.
GATHER_S = 0.02
RETRY_S = 1.0


class Writer:
    """Runs submitted statements in order on its own thread, and retries through an outage."""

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
            self._write(batch)
            with self._changed:
                for _ in batch:
                    self._waiting.popleft()
                self._changed.notify_all()

    def _write(self, batch: list[Executable]) -> None:
        if (refusal := self._commit(batch)) is None:
            return
        if len(batch) == 1:
            logger.error("The database refused %s: %s", _values(batch[0]), cause(refusal))
            return
        for statement in batch:  # One bad statement must not take the others with it.
            self._write([statement])

    def _commit(self, batch: list[Executable]) -> SQLAlchemyError | None:
        warned = False
        while True:
            try:
                with self._engine.begin() as connection:
                    for statement in batch:
                        connection.execute(statement)
                return None
            except SQLAlchemyError as error:
                if not is_outage(error):
                    return error
                if not warned:
                    logger.warning("Cannot write to the database; retrying (%s)", cause(error))
                warned = True
                time.sleep(RETRY_S)


def _values(statement: Executable) -> object:
    return statement.compile().params  # type: ignore[attr-defined]
