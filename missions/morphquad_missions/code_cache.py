"""Keeps compiled functions on disk, each in a file named by its fingerprint.

This replaces Numba's own cache, which checks only the file that a function is in, and so goes on
running old callees and constants after an upgrade. Here a name always means the same code, so any
number of processes and versions can share a folder with no lock.
"""

import logging
import os
import pickle
import re
import uuid
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps
from platformdirs import user_cache_path

from morphquad_missions.fingerprint import fingerprint

logger = logging.getLogger(__name__)

# Room for several versions of all the flight code.
MAX_BYTES = 64_000_000
_FOLDER = "morphquad-kernels"
# The longer form is a file being written, or left by a process that was killed meanwhile.
_OUR_FILE = re.compile(r".+-[0-9a-f]{32}\.kernel(\.[0-9a-f]{32})?")


class CodeCache(NullCache):
    """What a Numba dispatcher asks before it compiles a signature, and tells afterwards."""

    def __init__(self, function: Any) -> None:
        self._function = function

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        target_context.refresh()
        if not (path := self._path(sig)):
            return None
        try:
            stored = pickle.loads(path.read_bytes())
        except Exception:  # Missing or damaged, and unpickling damage can raise anything.
            return None
        # Marks it as in use, for pruning.
        with suppress(OSError):
            os.utime(path)
        return CompileResult._rebuild(target_context, *stored)

    def save_overload(self, sig: Any, cres: Any) -> None:
        # Code that holds this process's addresses is of no use to another.
        if cres.library.has_dynamic_globals or not (path := self._path(sig)):
            return
        _prune_once(path.parent)
        partial = path.with_name(f"{path.name}.{uuid.uuid4().hex}")
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            with partial.open("wb") as file:
                file.write(dumps(cres._reduce()))
                file.flush()
                # A vehicle's computer is often switched off without a shutdown.
                os.fsync(file.fileno())
            partial.replace(path)
        except OSError as error:
            _warn_once(f"Cannot keep compiled code in {path.parent}: {error.strerror}")
            with suppress(OSError):
                partial.unlink()

    def _path(self, signature: Any) -> Path | None:
        if not (folder := _folder()):
            return None
        processor = self._function.targetctx.codegen().magic_tuple()
        key = fingerprint(self._function, signature, processor)
        return folder / f"{self._function.py_func.__name__}-{key}.kernel"


@cache
def _folder() -> Path | None:
    """The first place that can be written, in the order that Numba tries them."""
    chosen = vars(numba.config)["CACHE_DIR"]
    places = [Path(chosen)] if chosen else []
    for place in (*places, Path(__file__).parent / "__pycache__", user_cache_path()):
        folder = place.absolute() / _FOLDER
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            if os.access(folder, os.W_OK):
                return folder
    _warn_once("Compiled code cannot be kept. Set NUMBA_CACHE_DIR to a folder that can be written")
    return None


@cache
def _prune_once(folder: Path) -> None:
    """Deletes the least recently used files over the limit.

    A process that has loaded one no longer needs it, and one that misses it compiles it again.
    """
    files = []
    for path in folder.glob("*"):
        if _OUR_FILE.fullmatch(path.name):
            with suppress(OSError):
                status = path.stat()
                files.append((status.st_mtime, status.st_size, path))
    total = 0
    for _, size, path in sorted(files, reverse=True):
        total += size
        if total > MAX_BYTES:
            with suppress(OSError):
                path.unlink()


@cache
def _warn_once(message: str) -> None:
    logger.warning(message)
