"""Local copies of remote files. Those used longest ago go first."""

import shutil
import threading
from collections import OrderedDict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO
from uuid import uuid4
from weakref import WeakValueDictionary


class FileCache:
    """It owns its folder. The newest file stays whatever its size, and an open one stays open."""

    def __init__(self, folder: Path, max_bytes: int) -> None:
        # Earlier copies may be torn, or of another bucket.
        shutil.rmtree(folder, ignore_errors=True)
        self._folder = folder
        self._max_bytes = max_bytes
        self._bytes = 0
        self._files: OrderedDict[str, tuple[Path, int]] = OrderedDict()
        self._lock = threading.RLock()
        self._fetching: WeakValueDictionary[str, _Fetch] = WeakValueDictionary()

    def has(self, key: str) -> bool:
        return key in self._files

    def open(self, key: str, fetch: Callable[[Path], None]) -> BinaryIO:
        """Callers that want the same missing file share one `fetch`, and its failure."""
        with self._lock:
            if file := self._open_copy(key):
                return file
            shared = self._fetching.setdefault(key, _Fetch())
        with shared.lock:
            if shared.failure:
                raise shared.failure
            if file := self._open_copy(key):
                return file
            try:
                with self.adding(key) as path:
                    fetch(path)
                    return path.open("rb")
            except Exception as error:
                with self._lock:
                    shared.failure = error
                    del self._fetching[key]
                raise

    @contextmanager
    def adding(self, key: str) -> Iterator[Path]:
        """Yields a path, which becomes the copy if the block succeeds."""
        self._folder.mkdir(parents=True, exist_ok=True)
        path = self._folder / uuid4().hex
        try:
            yield path
            size = path.stat().st_size
        except BaseException:
            path.unlink(missing_ok=True)
            raise
        with self._lock:
            self.remove(key)
            while self._files and self._bytes + size > self._max_bytes:
                self.remove(next(iter(self._files)))
            self._files[key] = path, size
            self._bytes += size

    def remove(self, key: str) -> None:
        with self._lock:
            if key in self._files:
                path, size = self._files.pop(key)
                self._bytes -= size
                path.unlink(missing_ok=True)

    def _open_copy(self, key: str) -> BinaryIO | None:
        with self._lock:
            if key not in self._files:
                return None
            self._files.move_to_end(key)
            try:
                return self._files[key][0].open("rb")
            except FileNotFoundError:  # Someone has emptied the folder.
                self.remove(key)
                return None


class _Fetch:
    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.failure: Exception | None = None
