"""What the commands that run until they are stopped have in common."""

import logging
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager

import typer

from morphquad_backend.cli.output import UNUSABLE_INPUT, complain, explain, remark
from morphquad_backend.errors import StationError
from morphquad_backend.log_output import logs_json, redact, start_logging

logger = logging.getLogger(__name__)


@contextmanager
def service() -> Iterator[None]:
    """Starts the log, and puts into it the error that ends the command."""
    start_logging()
    # Being asked to stop is the normal way for these commands to end.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: sys.exit(0))
    try:
        yield
    except (StationError, OSError) as error:
        report_failure(explain(error))
        raise typer.Exit(UNUSABLE_INPUT) from None


def report(text: str) -> None:
    (logger.info if logs_json() else remark)(text)


def report_failure(text: str) -> None:
    (logger.error if logs_json() else complain)(redact(text))
