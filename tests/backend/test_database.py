import importlib
import os
import random
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import insert, text
from sqlalchemy.exc import OperationalError

from morphquad_backend.accounts.audit import Audit
from morphquad_backend.accounts.tables import AuditRow
from morphquad_backend.database import postgres as driver
from morphquad_backend.database.columns import Base
from morphquad_backend.database.engine import open_database
from morphquad_backend.database.writer import Writer
from morphquad_backend.errors import StationError
from support.processes import wait_for


@pytest.fixture
def engine(postgres):
    engine = open_database(postgres.new_database().replace("postgresql:", "postgres:"))
    yield engine
    postgres.start()
    engine.dispose()


@pytest.mark.both_stores
def test_the_migrations_build_the_tables_that_the_code_expects(stores):
    # Declares every table, whichever other tests have been collected.
    importlib.import_module("morphquad_backend.api.station")
    with stores.engine.connect() as connection:
        assert compare_metadata(MigrationContext.configure(connection), Base.metadata) == []


def test_servers_that_start_at_once_all_find_their_tables(postgres):
    script = """
import sys
from morphquad_backend.database import engine
opened = engine.open_database(sys.argv[1], revision=None)
print(flush=True)
input()
engine.migrate(opened)
"""
    command = [sys.executable, "-c", script, postgres.new_database()]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    servers = [subprocess.Popen(command, **pipes) for _ in range(2)]
    for server in servers:
        server.stdout.readline()
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(lambda server: server.communicate(b"\n", 60), servers))
    assert [server.returncode for server in servers] == [0, 0]


@pytest.mark.parametrize(
    "address, message",
    [
        ("postgresql://morphquad:hunter2@{at}/postgres", "password authentication failed"),
        ("postgresql://morphquad:{password}@{at}/absent", '"absent" does not exist'),
        ("postgresql://morphquad:x@hunter2@{at}/postgres", "%40"),
        ("postgresql://morphquad:hunter2/postgres", "must look like"),
        ("mysql://morphquad:hunter2@{at}/postgres", "must look like"),
        ("hunter2", "must look like"),
    ],
)
def test_a_wrong_address_is_explained_without_its_password(postgres, address, message):
    with pytest.raises(StationError, match=message) as refusal:
        open_database(address.format(at=f"127.0.0.1:{postgres.port}", password=postgres.password))
    assert "hunter2" not in str(refusal.value) and postgres.password not in str(refusal.value)


def test_a_database_that_is_starting_is_waited_for_but_not_for_ever(postgres, monkeypatch):
    address = postgres.new_database()
    postgres.stop()
    starting = threading.Timer(0.3, postgres.start)
    try:
        with monkeypatch.context() as hasty, pytest.raises(StationError, match="cannot open the"):
            hasty.setattr(driver, "START_WAIT_S", 0)
            open_database(address)
    finally:
        starting.start()
    open_database(address).dispose()
    starting.join()


def test_a_frozen_connection_is_given_up(engine, monkeypatch):
    monkeypatch.setattr(driver, "SILENCE_S", 1.0)
    with engine.connect() as connection:
        assert connection.scalar(text("SHOW statement_timeout")) == "10s"
        process = connection.scalar(text("SELECT pg_backend_pid()"))
        os.kill(process, signal.SIGSTOP)
        try:
            with pytest.raises(OperationalError, match="no answer"):
                connection.execute(text("SELECT 1"))
        finally:
            os.kill(process, signal.SIGCONT)
    with engine.connect() as connection:
        assert connection.scalar(text("SELECT 1")) == 1


def test_the_audit_trail_outlasts_a_restart(engine, postgres, caplog):
    writer = Writer(engine)
    audit = Audit(engine, writer)
    audit.record("pilot", "0")
    writer.flush(60)
    postgres.stop()
    for number in range(1, 300):
        audit.record("pilot", str(number))
    wait_for(lambda: "retrying" in caplog.text, "the warning")
    postgres.start()
    writer.flush(60)
    assert [int(entry.action) for entry in audit.newest_first(1000)] == [*range(299, -1, -1)]


@pytest.mark.both_stores
def test_a_refused_statement_takes_no_other_with_it(stores):
    writer = Writer(stores.engine)
    audit = Audit(stores.engine, writer)
    # Escaped in full, this would be too long for PostgreSQL's index.
    unprintable = "".join(map(chr, random.Random(0).sample(range(0xF0000, 0x10FFFF), 500)))
    audit.record("a\0\ud800", "first", {"nul": "\0"}, unprintable)
    writer.submit(insert(AuditRow).values(at=datetime.now(UTC)))
    audit.record("pilot", "last", {"speed": float("nan"), "lone": "\ud800"})
    writer.flush(60)
    last, first = audit.newest_first(10)
    assert (first.who, first.details, last.action) == (r"a\x00\ud800", {"nul": "\0"}, "last")
