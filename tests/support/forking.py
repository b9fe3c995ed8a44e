"""Runs the `morphquad` command in a fork of a process that has loaded the product already.

Loading takes seconds, and the tests start hundreds of processes. The wheel's check, one Compose
test, the workers and the vehicle of `up` still start from nothing.
"""

import multiprocessing
import os
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from unittest.mock import patch

_context = multiprocessing.get_context("forkserver")
_context.set_forkserver_preload(["pytest", "support.preloaded"])


def _run(arguments, environment, output, errors):
    from morphquad_backend.cli import main

    for path, number in ((output, 1), (errors, 2)):
        os.dup2(os.open(path, os.O_WRONLY | os.O_APPEND), number)
    os.environ.clear()
    os.environ.update(environment)
    sys.argv = ["morphquad", *arguments]
    main()


class Forked:
    """The part of `subprocess.Popen` that the tests use."""

    def __init__(self, arguments, environment, output, errors):
        self._process = _context.Process(target=_run, args=(arguments, environment, output, errors))
        # The first start launches the loaded process, which does not inherit sys.path.
        with patch.dict(os.environ, PYTHONPATH=str(Path(__file__).parents[1])):
            self._process.start()
        self.pid = self._process.pid

    def poll(self):
        return self._process.exitcode

    def wait(self, timeout=None):
        self._process.join(timeout)
        if self.poll() is None:
            raise subprocess.TimeoutExpired("morphquad", timeout)
        return self.poll()

    def send_signal(self, number):
        if self.poll() is None:
            with suppress(ProcessLookupError):
                os.kill(self.pid, number)

    def terminate(self):
        self.send_signal(signal.SIGTERM)

    def kill(self):
        self.send_signal(signal.SIGKILL)
