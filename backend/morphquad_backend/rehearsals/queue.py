"""Runs rehearsals one after another. Every method blocks briefly."""

import logging
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from typing import Any

from morphquad_agent.airframe import Airframe
from morphquad_agent.protocol.messages import mission_hash
from morphquad_backend.archive.samples import ArchivedSamples
from morphquad_backend.errors import Busy, Conflict, NotFound, StationError, Unavailable
from morphquad_backend.models.rehearsals import Rehearsal, RehearsalWind
from morphquad_backend.rehearsals import jobs
from morphquad_backend.rehearsals.store import RehearsalStore
from morphquad_backend.workers.worker import Cancelled, Worker

logger = logging.getLogger(__name__)

MAX_UNFINISHED = 4
_REMEMBERED = 256
_UNFINISHED = ("queued", "running")


class Rehearsals:
    """The queue of rehearsals. `planner` checks each mission, and `simulator` then flies it."""

    def __init__(
        self,
        store: RehearsalStore,
        planner: Worker,
        simulator: Worker,
        airframe: Airframe,
        new_id: Callable[[], str],
    ) -> None:
        self.store = store
        self._planner = planner
        self._simulator = simulator
        self._airframe = airframe
        self._new_id = new_id
        self._runner = ThreadPoolExecutor(1, "rehearsals")
        self._lock = threading.Lock()
        # Those that are not in the store: unfinished, cancelled or failed.
        self._recent: dict[str, Rehearsal] = {}
        # Apart from the runner's queue, so that cancelling frees a text at once.
        self._texts: dict[str, str] = {}

    def warm(self) -> None:
        self._simulator.start()

    def start(self, text: str, wind: RehearsalWind | None) -> Rehearsal:
        rehearsal = Rehearsal(
            id=self._new_id(),
            mission_name=self._planner.run(jobs.admit, text, self._airframe),
            mission_hash=mission_hash(text),
            created_at=datetime.now(UTC),
            wind=wind,
            state="queued",
        )
        with self._lock:
            ended = [key for key, each in self._recent.items() if each.state not in _UNFINISHED]
            if len(self._recent) - len(ended) >= MAX_UNFINISHED:
                raise Busy(f"{MAX_UNFINISHED} rehearsals are under way; cancel one, or wait")
            for key in ended[:-_REMEMBERED]:
                del self._recent[key]
            self._recent[rehearsal.id], self._texts[rehearsal.id] = rehearsal, text
        self._runner.submit(self._run, rehearsal)
        return rehearsal

    def get(self, rehearsal_id: str) -> Rehearsal:
        if rehearsal := self._recent.get(rehearsal_id) or self.store.get(rehearsal_id):
            return rehearsal
        raise NotFound(f"no rehearsal {rehearsal_id!r}")

    def cancel(self, rehearsal_id: str) -> Rehearsal:
        self._update(rehearsal_id, state="cancelled")
        self._texts.pop(rehearsal_id, None)
        return self.get(rehearsal_id)

    @contextmanager
    def samples(self, rehearsal_id: str) -> Iterator[ArchivedSamples]:
        rehearsal = self.get(rehearsal_id)
        if rehearsal.state != "done":
            raise Conflict(f"the rehearsal has no samples: it is {rehearsal.state}")
        with self.store.open(rehearsal.id) as file:
            yield ArchivedSamples(file)

    def close(self) -> None:
        self._runner.shutdown(wait=False, cancel_futures=True)
        self._simulator.close()

    def _run(self, rehearsal: Rehearsal) -> None:
        if (text := self._texts.pop(rehearsal.id, None)) is None:
            return

        def go_on(share: float) -> bool:
            return self._update(rehearsal.id, state="running", progress=share)

        try:
            with self.store.writing(rehearsal.id) as path:
                summary = self._simulator.run_watched(
                    go_on, jobs.rehearse, rehearsal, text, self._airframe, path
                )
            with self._lock:
                if not self._unfinished(rehearsal.id):
                    raise Cancelled
                self.store.add(rehearsal.model_copy(update={"summary": summary}))
                del self._recent[rehearsal.id]
        except Exception as error:
            if not isinstance(error, Cancelled | StationError):
                logger.exception("A rehearsal failed")
            self._update(rehearsal.id, state="failed", error=str(error))
            self.store.remove_file(rehearsal.id)
        else:
            with suppress(Unavailable):  # The next rehearsal prunes again.
                self.store.prune()

    def _update(self, rehearsal_id: str, **changes: Any) -> bool:
        """False if the rehearsal has ended, which nothing undoes."""
        with self._lock:
            if rehearsal := self._unfinished(rehearsal_id):
                self._recent[rehearsal_id] = rehearsal.model_copy(update=changes)
            return rehearsal is not None

    def _unfinished(self, rehearsal_id: str) -> Rehearsal | None:
        rehearsal = self._recent.get(rehearsal_id)
        return rehearsal if rehearsal and rehearsal.state in _UNFINISHED else None
