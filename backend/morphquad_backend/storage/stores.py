"""Opens the database and the file store that the settings name."""

import fcntl
import threading
import time
from collections.abc import Callable
from contextlib import ExitStack
from itertools import count
from pathlib import Path

from sqlalchemy import Engine, select

from morphquad_backend.database.engine import database_path, open_database
from morphquad_backend.database.outages import reporting_outages
from morphquad_backend.errors import StationError
from morphquad_backend.settings import Settings
from morphquad_backend.storage.files import FolderStorage, Storage
from morphquad_backend.storage.s3 import FileCache, S3Storage

CACHED_BYTES = 2_000_000_000
PROBE_S = 2.0


class Stores:
    """The open database and file store, with this server's own scratch folder."""

    def __init__(
        self, engine: Engine, files: Storage, scratch: Path, held: ExitStack | None = None
    ) -> None:
        self.engine = engine
        self.files = files
        self.scratch = scratch  # For arriving flights and uploads. No other server uses it.
        self._held = held or ExitStack()
        self._probes = {"database": _Probe(self._check_database), "files": _Probe(files.check)}

    def problems(self) -> dict[str, str | None]:
        """Of `database` and `files`: None when well, else a sentence that anyone may see.

        Blocks for PROBE_S at most.
        """
        deadline = time.monotonic() + PROBE_S
        for probe in self._probes.values():
            probe.start()
        return {name: probe.problem(deadline) for name, probe in self._probes.items()}

    def close(self) -> None:
        self._held.close()

    def _check_database(self) -> None:
        with reporting_outages(), self.engine.connect() as connection:
            connection.execute(select(1))


def open_stores(settings: Settings) -> Stores:
    """Opens the database and the file store, and migrates the database. The caller closes them."""
    with ExitStack() as held:
        scratch = _claim_scratch(settings.data, held) if settings.nats_url else settings.data
        engine = open_database(database_place(settings))
        held.callback(engine.dispose)
        files = open_files(settings, scratch)
        return Stores(engine, files, scratch, held.pop_all())


def database_place(settings: Settings) -> Path | str:
    """The PostgreSQL URL if one is set, and otherwise the SQLite file's path."""
    return settings.database_url or database_path(settings.data)


def open_files(
    settings: Settings, scratch: Path, cached_bytes: int = CACHED_BYTES, to_write: bool = True
) -> Storage:
    """Opens the bucket if one is set, and otherwise the archive's folder.

    A bucket's files are cached under `scratch`, up to `cached_bytes`. With `to_write`, a missing
    bucket or folder is created.
    """
    if settings.s3_url:
        files = S3Storage(settings, FileCache(scratch / "s3-cache", cached_bytes))
        files.connect(to_write)
        return files
    if to_write:
        (settings.data / "archive").mkdir(parents=True, exist_ok=True)
    return FolderStorage(settings.data / "archive")


def _claim_scratch(data: Path, held: ExitStack) -> Path:
    """The first that no running server holds, so a restarted server finds what it left."""
    numbers = count(1)
    while True:
        folder = data / "servers" / str(next(numbers))
        folder.mkdir(parents=True, exist_ok=True)
        with ExitStack() as attempt:
            lock = attempt.enter_context((folder / "lock").open("a"))
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                continue
            held.enter_context(attempt.pop_all())
        return folder


class _Probe:
    """One check at a time, so that threads do not pile up behind a store that hangs."""

    def __init__(self, check: Callable[[], None]) -> None:
        self._check = check
        self._lock = threading.Lock()
        self._thread = threading.Thread()
        self._found: str | None = None

    def start(self) -> None:
        with self._lock:
            if not self._thread.is_alive():
                thread = threading.Thread(target=self._run, name="probe", daemon=True)
                thread.start()
                self._thread = thread

    def problem(self, deadline: float) -> str | None:
        thread = self._thread
        thread.join(max(0.0, deadline - time.monotonic()))
        return f"no answer in {PROBE_S:g} s" if thread.is_alive() else self._found

    def _run(self) -> None:
        found: str | None = "the check failed; see the log"
        try:
            self._check()
            found = None
        except StationError as error:
            found = str(error)
        finally:
            self._found = found
