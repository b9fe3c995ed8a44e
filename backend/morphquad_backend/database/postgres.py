"""Connections to PostgreSQL on which nothing waits for ever. Needs the extra `team`."""

import math
import time
from typing import Any

import psycopg
from psycopg.abc import RV, PQGen
from sqlalchemy import URL, Connection, Engine, create_engine, event, make_url
from sqlalchemy.exc import ArgumentError, OperationalError

from morphquad_backend.database.columns import strict_json
from morphquad_backend.errors import StationError

START_WAIT_S = 15.0
STATEMENT_S = 10
# How long a connection may be silent: when it is tested before use, and during a statement.
PING_S, SILENCE_S = 3.0, STATEMENT_S + 2.0
POOL_SIZE, POOL_OVERFLOW, POOL_WAIT_S = 5, 10, 5
# Parameters in the database's URL override these.
_DEFAULTS = {
    "application_name": "morphquad",
    "client_encoding": "utf8",
    "connect_timeout": "3",
    "keepalives_idle": "10",
    "keepalives_interval": "3",
    "keepalives_count": "3",
    "tcp_user_timeout": "15000",
}
# The second of these timeouts frees the locks of a server that has frozen.
_LIMITS = {"statement_timeout": STATEMENT_S, "idle_in_transaction_session_timeout": 60}
_EXCLUSIVE_LOCK = int.from_bytes(b"morphqd")


class _Connection(psycopg.Connection[Any]):
    """A frozen server, or a proxy that has lost it, trips neither its own timeouts nor TCP's."""

    patience_s = SILENCE_S

    def wait(self, gen: PQGen[RV], *arguments: Any, **options: Any) -> RV:
        try:
            return super().wait(self._watched(gen), *arguments, **options)
        except TimeoutError:
            self.pgconn.finish()
            raise psycopg.OperationalError(f"no answer in {self.patience_s:g} s") from None

    def _watched(self, steps: PQGen[RV]) -> PQGen[RV]:
        """The driver resumes this several times a second, with what the socket is ready for."""
        heard = time.monotonic()
        try:
            wanted = next(steps)
            while True:
                if ready := (yield wanted):
                    heard = time.monotonic()
                elif time.monotonic() - heard > self.patience_s:
                    raise TimeoutError
                wanted = steps.send(ready)
        except StopIteration as end:
            result: RV = end.value
            return result


def create(address: str) -> Engine:
    engine = create_engine(
        _parsed(address),
        pool_pre_ping=True,
        pool_size=POOL_SIZE,
        max_overflow=POOL_OVERFLOW,
        pool_timeout=POOL_WAIT_S,
        json_serializer=strict_json,
        hide_parameters=True,
    )
    event.listen(engine, "do_connect", _connect)
    # The pool tests a connection after its check-in and before its check-out.
    event.listen(engine, "checkin", lambda driver, _: _set_patience(driver, PING_S))
    event.listen(engine, "checkout", lambda driver, *_: _set_patience(driver, SILENCE_S))
    return engine


def wait_until_ready(engine: Engine) -> None:
    deadline = time.monotonic() + START_WAIT_S
    while True:
        try:
            with engine.connect() as connection:
                encoding = connection.exec_driver_sql("SHOW server_encoding").scalar()
            break
        except OperationalError as error:
            # A failure to connect carries no code.
            refused = "FATAL" in str(error.orig) and "database system" not in str(error.orig)
            if refused or time.monotonic() > deadline:
                raise
            time.sleep(0.5)
    if encoding != "UTF8":
        raise StationError(f"the database's encoding is {encoding}; create it with ENCODING 'UTF8'")


def lift_time_limits(connection: Connection) -> None:
    """Lets statements take any time, until the transaction ends."""
    _set_patience(connection.connection.driver_connection, math.inf)
    connection.exec_driver_sql("SET LOCAL statement_timeout = 0")


def exclude_others(connection: Connection) -> None:
    """Other callers wait until the transaction ends."""
    lift_time_limits(connection)
    connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_EXCLUSIVE_LOCK})")


def _parsed(address: str) -> URL:
    """No message repeats the address, as any part of a mistyped one may be the password."""
    try:
        url = make_url(address.strip())
    except (ArgumentError, ValueError):
        url = None
    if not url or url.drivername not in ("postgres", "postgresql") or address.count("@") > 1:
        raise StationError(
            "MORPHQUAD_DATABASE_URL must look like postgresql://user:password@host:5432/database,"
            " with any @ or % in the password written as %40 or %25"
        )
    return url.set(drivername="postgresql+psycopg", query=_DEFAULTS | dict(url.query))


def _connect(_: object, __: object, arguments: Any, options: Any) -> _Connection:
    connection = _Connection.connect(*arguments, **options, prepare_threshold=None)
    try:
        connection.execute("".join(f"SET {name} = '{s}s';" for name, s in _LIMITS.items()))
        connection.commit()
    except BaseException:
        connection.close()
        raise
    return connection


def _set_patience(driver: Any, seconds: float) -> None:
    if driver is not None:  # A connection that was lost is checked in as None.
        driver.patience_s = seconds
