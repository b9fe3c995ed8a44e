"""Keeps the files in an S3 bucket, and reads them through a cache of local copies.

A key's content never changes, so a copy cannot go stale.
"""

import logging
import os
import re
import shutil
import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO
from urllib.parse import urlsplit
from uuid import uuid4
from weakref import WeakValueDictionary

from morphquad_backend.errors import StationError, Unavailable
from morphquad_backend.settings import Settings


class FileCache:
    """Local copies of remote files, in a folder that it empties at the start.

    Beyond `max_bytes` the least recently used go first. The newest stays whatever its size, and a
    file that is open stays readable.
    """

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


logger = logging.getLogger(__name__)

AWAY = "the file store cannot be used just now; try again shortly"
START_WAIT_S = 15.0
CONNECT_S, SILENCE_S, ATTEMPTS = 2.0, 5.0, 2
BLOCK_BYTES = 20 << 20
_PLACE = re.compile(r"[a-z0-9][a-z0-9.-]{1,62}(/[\w-][\w.-]*)*", re.ASCII)
_STARTING = ("NETWORK_CONNECTION", "SERVICE_UNAVAILABLE", "status 50")


class S3Storage:
    """A Storage in the bucket that `settings.s3_url` names, read through `cache`."""

    def __init__(self, settings: Settings, cache: FileCache) -> None:
        scheme, host, self._root = _parsed(settings.s3_url or "")
        self._bucket = self._root.partition("/")[0]
        self._name = f"the bucket {self._bucket} on {host}"
        self._s3 = _client(settings, scheme, host)
        self._cache = cache

    def connect(self, to_write: bool) -> None:
        """Waits for a store that is starting. To write, it makes the bucket if that is missing."""
        doing = "open"
        try:
            if not self._wait_for_answer():
                if not to_write:
                    raise StationError(f"{self._name} does not exist; check MORPHQUAD_S3_URL")
                doing = "create"
                self._s3.create_dir(self._bucket)
            if to_write:
                doing = "write to"
                with self._s3.open_output_stream(f"{self._root}/morphquad.json") as marker:
                    marker.write(b'{"format": 1}\n')
        except OSError as error:
            denied = "ACCESS_DENIED" in str(error)
            advice = "check MORPHQUAD_S3_ACCESS_KEY, MORPHQUAD_S3_SECRET_KEY and their rights"
            reason = f"access is denied; {advice}" if denied else error
            raise StationError(f"cannot {doing} {self._name}: {reason}") from None

    def open(self, key: str) -> BinaryIO:
        return self._cache.open(key, lambda path: self._download(key, path))

    @contextmanager
    def writing(self, key: str) -> Iterator[Path]:
        with self._cache.adding(key) as path:
            yield path
            self._upload(path, key)

    def exists(self, key: str) -> bool:
        return self._cache.has(key) or self._remote(key) is not None

    def remove(self, key: str) -> None:
        self._cache.remove(key)
        with _reporting_outages(), suppress(FileNotFoundError):
            self._s3.delete_file(f"{self._root}/{key}")

    def check(self) -> None:
        with _reporting_outages():
            if not self._has_bucket():
                raise OSError(f"{self._name} has gone")

    def _wait_for_answer(self) -> bool:
        deadline = time.monotonic() + START_WAIT_S
        while True:
            try:
                return self._has_bucket()
            except OSError as error:
                if time.monotonic() > deadline or not any(s in str(error) for s in _STARTING):
                    raise
                time.sleep(0.5)

    def _has_bucket(self) -> bool:
        return bool(self._s3.get_file_info(self._bucket).type.name == "Directory")

    def _remote(self, key: str) -> Any:
        with _reporting_outages(), suppress(FileNotFoundError):
            return self._s3.open_input_file(f"{self._root}/{key}")
        # A lost bucket, or a proxy that has lost the store, answers as for a missing file.
        self.check()
        return None

    def _download(self, key: str, path: Path) -> None:
        if (source := self._remote(key)) is None:
            raise FileNotFoundError(key)
        with source, path.open("wb") as target:
            while target.tell() < source.size():
                with _reporting_outages():
                    if not (block := source.read_buffer(BLOCK_BYTES)).size:
                        raise OSError(f"{key} ends early")
                target.write(block)

    def _upload(self, path: Path, key: str) -> None:
        """The object appears when the stream closes, and closing fails if any part did."""
        with path.open("rb") as source, _reporting_outages():
            target = self._s3.open_output_stream(f"{self._root}/{key}")
            try:
                while block := source.read(BLOCK_BYTES):
                    target.write(block)
                    target.flush()  # Otherwise the whole file would be buffered in memory.
            except BaseException:
                # A stream cannot be aborted. If it closes, the fault was on this side.
                with suppress(OSError):
                    target.close()
                    self._s3.delete_file(f"{self._root}/{key}")
                raise
            target.close()


@contextmanager
def _reporting_outages() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        logger.warning("Cannot use the file store: %s", error)
        raise Unavailable(AWAY) from None


def _parsed(address: str) -> tuple[str, str, str]:
    """The scheme, the host with its port, and the bucket with its prefix."""
    with suppress(ValueError):
        url = urlsplit(address.strip())
        place = url.path.strip("/")
        plain = url.port != 0 and not ("@" in url.netloc or url.query or url.fragment)
        if url.scheme in ("http", "https") and url.hostname and plain and _PLACE.fullmatch(place):
            return url.scheme, url.netloc, place
    raise StationError(
        "MORPHQUAD_S3_URL must look like https://host:port/bucket/prefix, where the port and the"
        " prefix may be left out"
    )


def _client(settings: Settings, scheme: str, host: str) -> Any:
    if not (settings.s3_access_key and settings.s3_secret_key):
        raise StationError(
            "MORPHQUAD_S3_URL needs MORPHQUAD_S3_ACCESS_KEY and MORPHQUAD_S3_SECRET_KEY"
        )
    # Everything is given, so Amazon's library has no cause to ask a cloud's metadata service.
    os.environ["AWS_EC2_METADATA_DISABLED"] = "true"
    from pyarrow import fs

    return fs.S3FileSystem(
        access_key=settings.s3_access_key.strip(),
        secret_key=settings.s3_secret_key.strip(),
        region=settings.s3_region,
        scheme=scheme,
        endpoint_override=host,
        connect_timeout=CONNECT_S,
        request_timeout=SILENCE_S,
        retry_strategy=fs.AwsStandardS3RetryStrategy(max_attempts=ATTEMPTS),
        allow_bucket_creation=True,
    )
