"""Gives Numba somewhere to keep compiled code. Without such a place, importing a kernel fails."""

import hashlib
import os
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

_VARIABLE = "NUMBA_CACHE_DIR"


def place_kernel_cache(data: Path) -> None:
    """In the data folder, if the usual place is read-only. Call it before Numba is imported."""
    packages = [_folder(name) for name in ("morphquad_missions", "morphquad_agent")]
    usual = Path(os.environ.get(_VARIABLE) or packages[0] / "__pycache__")
    with suppress(OSError):
        usual.mkdir(parents=True, exist_ok=True)
    if not os.access(usual, os.W_OK):
        # The data outlives an upgrade, and Numba misses changes to what a cached function calls.
        digest = hashlib.sha256()
        for source in sorted(path for package in packages for path in package.rglob("*.py")):
            digest.update(source.read_bytes())
        os.environ[_VARIABLE] = str(data.absolute() / "kernels" / digest.hexdigest()[:16])


def _folder(package: str) -> Path:
    spec = find_spec(package)
    assert spec and spec.origin
    return Path(spec.origin).parent
