"""Takes uploads to disk, and has a worker process of their own read them one after another."""

import asyncio
import errno
import hashlib
import logging
import shutil
import threading
from collections.abc import AsyncIterator, Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path, PureWindowsPath
from typing import Any

from morphquad_backend.archive import conversion
from morphquad_backend.archive.store import Archive
from morphquad_backend.errors import Busy, Conflict, NotFound, StationError
from morphquad_backend.models.flights import Flight
from morphquad_backend.models.imports import ImportJob
from morphquad_backend.workers.worker import Worker

logger = logging.getLogger(__name__)

MAX_UNFINISHED = 32
NICENESS = 15
# An upload must leave room for the flights that are being recorded.
RESERVED_BYTES = 200_000_000
_REMEMBERED = 256
_WRITE_BYTES = 1 << 20


class Imports:
    """The queue of uploaded logs. `folder` is scratch space, and is emptied at the start."""

    def __init__(self, folder: Path, archive: Archive, new_id: Callable[[], str]) -> None:
        # What a stopped server left here was never reported as imported.
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True, exist_ok=True)
        self._folder = folder
        self._archive = archive
        self._new_id = new_id
        self._worker = Worker(conversion.warm_up, NICENESS)
        self._runner = ThreadPoolExecutor(1, "imports")
        self._places = threading.BoundedSemaphore(MAX_UNFINISHED)
        self._jobs: dict[str, ImportJob] = {}

    async def receive(self, filename: str, body: AsyncIterator[bytes]) -> ImportJob:
        if not self._places.acquire(blocking=False):
            raise Busy(f"{MAX_UNFINISHED} imports are under way; wait for one to end")
        name = "".join(filter(str.isprintable, PureWindowsPath(filename).name)) or "log"
        job = ImportJob(id=self._new_id(), filename=name, state="queued")
        try:
            sha256 = await _save(body, self._folder / job.id)
        except BaseException as error:
            self._clear(job.id)
            if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT):
                raise Conflict("the server's disk has no room for this log") from None
            raise
        ended = [key for key, each in self._jobs.items() if each.state in ("done", "failed")]
        for key in ended[:-_REMEMBERED]:
            del self._jobs[key]
        self._jobs[job.id] = job
        self._runner.submit(self._run, job, sha256)
        return job

    def get(self, job_id: str) -> ImportJob:
        if job := self._jobs.get(job_id):
            return job
        raise NotFound(f"no import {job_id!r}; if the server has restarted, send the log again")

    def close(self) -> None:
        self._runner.shutdown(wait=False, cancel_futures=True)
        self._worker.close()

    def _run(self, job: ImportJob, sha256: str) -> None:
        self._update(job.id, state="running")
        ending: dict[str, Any]
        try:
            known = self._archive.imported(sha256)
            flight = known or self._import(job, sha256)
            ending = {"state": "done", "progress": 1.0, "flight_id": flight.id}
            ending |= {"duplicate": known is not None, "warnings": flight.summary.warnings}
        except Exception as error:
            if not isinstance(error, StationError):
                logger.exception("Importing %s failed", job.filename)
            ending = {"state": "failed", "error": str(error)}
        self._clear(job.id)
        self._update(job.id, **ending)

    def _import(self, job: ImportJob, sha256: str) -> Flight:
        original, parquet = self._folder / job.id, self._folder / f"{job.id}.parquet"

        def go_on(share: float) -> bool:
            self._update(job.id, progress=share)
            return True

        log, summary = self._worker.run_watched(go_on, conversion.prepare, original, parquet)
        self._update(job.id, progress=0.9)
        return self._archive.add_imported(
            parquet,
            name=job.filename,
            source_format=log.source_format,
            started_at=log.started_at,
            sources=log.sources,
            warnings=log.warnings,
            original=original,
            sha256=sha256,
            header=log.header,
            summary=summary,
            events=log.events,
        )

    def _update(self, job_id: str, **changes: Any) -> None:
        self._jobs[job_id] = self._jobs[job_id].model_copy(update=changes)

    def _clear(self, job_id: str) -> None:
        self._places.release()
        for path in self._folder.glob(f"{job_id}*"):
            path.unlink(missing_ok=True)


async def _save(body: AsyncIterator[bytes], path: Path) -> str:
    """Returns the SHA-256. Hashing and writing stay off the event loop."""
    digest, waiting = hashlib.sha256(), bytearray()
    with path.open("wb") as file:

        def flush() -> None:
            # The archive will need as much again for its copy.
            if shutil.disk_usage(path).free < RESERVED_BYTES + file.tell():
                raise OSError(errno.ENOSPC, "no room")
            digest.update(waiting)
            file.write(waiting)
            waiting.clear()

        async for piece in body:
            waiting.extend(piece)
            if len(waiting) >= _WRITE_BYTES:
                await asyncio.to_thread(flush)
        await asyncio.to_thread(flush)
    return digest.hexdigest()
