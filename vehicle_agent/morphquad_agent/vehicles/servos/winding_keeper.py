"""Keeps the winding file up to date on a thread of its own, since a disk can stall."""

import logging
import threading
from collections.abc import Callable, Sequence
from pathlib import Path

from morphquad_agent.vehicles.servos.config import ServoError
from morphquad_agent.vehicles.servos.winding import (
    Confirmation,
    Winding,
    confirmation_file,
    load,
    save,
)

log = logging.getLogger(__name__)

# A servo at full speed turns 49° in a period, so the file stays well within half a turn of it.
_PERIOD_S = 0.1
_MOVED_DEG = 30.0


class WindingKeeper:
    def __init__(
        self,
        path: Path,
        present: Callable[[], Winding | None],
        confirm: Callable[[str, Sequence[int]], None],
    ) -> None:
        self.problem: str | None = None
        """Why the winding is not being remembered."""
        self._path, self._present, self._confirm = path, present, confirm
        self._saved: Winding | None = None
        self._saving = threading.Lock()
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name="cable winding", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        self._stopping.set()
        self._thread.join()
        self.save()

    def recall(self) -> Winding | None:
        try:
            return load(self._path, Winding)
        except ServoError as error:
            log.warning("%s The cables are presumed straight.", error)
            return None

    def save(self) -> None:
        with self._saving:
            if (now := self._present()) is None:
                return
            try:
                save(self._path, now)
                self._saved, self.problem = now, None
            except ServoError as error:
                self.problem = f"The winding cannot be remembered. {error}"

    def _run(self) -> None:
        while not self._stopping.wait(_PERIOD_S):
            if (now := self._present()) is not None:
                if self.problem or self._has_changed(now):
                    self.save()
                self._take_confirmation()

    def _has_changed(self, now: Winding) -> bool:
        if self._saved is None or self._saved.count_id != now.count_id:
            return True
        pairs = zip(now.angles_deg, self._saved.angles_deg, strict=True)
        return any(abs(new - old) > _MOVED_DEG for new, old in pairs)

    def _take_confirmation(self) -> None:
        path = confirmation_file(self._path)
        try:
            if not path.exists():
                return
            try:
                if given := load(path, Confirmation):
                    self._confirm(given.count_id, given.added_turns)
                    self.save()
            finally:
                path.unlink(missing_ok=True)
        except (ServoError, OSError) as error:
            log.warning("The winding was not confirmed. %s", error)
