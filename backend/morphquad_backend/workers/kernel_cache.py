"""Keeps a read-only install's compiled code with its data, since a service may have no home."""

import os
from contextlib import suppress
from pathlib import Path

import morphquad_missions

_VARIABLE = "NUMBA_CACHE_DIR"


def place_kernel_cache(data: Path) -> None:
    """In the data folder, if the usual place is read-only. Call it before Numba is imported."""
    package = Path(morphquad_missions.__file__).parent
    usual = Path(os.environ.get(_VARIABLE) or package / "__pycache__")
    with suppress(OSError):
        usual.mkdir(parents=True, exist_ok=True)
    if not os.access(usual, os.W_OK):
        os.environ[_VARIABLE] = str(data.absolute() / "kernels")
