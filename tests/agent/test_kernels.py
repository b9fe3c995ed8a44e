from importlib import import_module
from pathlib import Path

from numba.core.dispatcher import Dispatcher

import morphquad_agent
import morphquad_missions
from morphquad_missions.code_cache import CodeCache
from morphquad_missions.fingerprint import fingerprint


def test_every_compiled_function_has_our_cache_and_a_key_of_its_own():
    kernels = set()
    for package in (morphquad_missions, morphquad_agent):
        folder = Path(package.__file__).parent
        for path in folder.rglob("*.py"):
            if any(word in path.read_text() for word in ("@compiled", "njit")):
                name = ".".join(path.relative_to(folder.parent).with_suffix("").parts)
                values = vars(import_module(name)).values()
                values = [*values, *(getattr(value, "__wrapped__", None) for value in values)]
                kernels |= {value for value in values if isinstance(value, Dispatcher)}
    assert all(isinstance(kernel._cache, CodeCache) for kernel in kernels)
    assert len({fingerprint(kernel, (), "processor") for kernel in kernels}) == len(kernels) > 100
