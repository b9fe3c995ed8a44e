"""Importing this loads what servers, agents and commands need. See `forking`."""

import gc
import tempfile
from importlib import import_module
from pathlib import Path

from morphquad_agent.airframe import load_airframe
from morphquad_backend.workers.warming import warm_simulator

for name in (
    "uvicorn",
    "morphquad_agent.runtime.process",
    "morphquad_backend.api.app",
    "morphquad_backend.cli",
    "morphquad_backend.client",
):
    import_module(name)
with tempfile.TemporaryDirectory() as folder:
    warm_simulator(Path(folder), load_airframe())
gc.freeze()
