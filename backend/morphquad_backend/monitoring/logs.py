"""The log of a server, a worker or an agent, as text or as one JSON object a line.

Pass `extra={"fields": {...}}` to give a JSON line fields of its own.
"""

import json
import logging
import os
import sys
import threading
from datetime import UTC, datetime
from typing import Any

from morphquad_backend.monitoring.redaction import Redactor

logger = logging.getLogger(__name__)

redact = Redactor()


def logs_json() -> bool:
    """Not from Settings, because an error in the settings must be logged as well."""
    given = {name.upper(): value for name, value in os.environ.items()}
    return given.get("MORPHQUAD_LOG_FORMAT") == "json"


def start_logging() -> None:
    redact.hide_settings(os.environ)
    handler = logging.StreamHandler()
    handler.setFormatter(JsonFormatter() if logs_json() else TextFormatter())
    logging.basicConfig(handlers=[handler])
    for package in ("morphquad_agent", "morphquad_backend"):
        logging.getLogger(package).setLevel(logging.INFO)
    # Python would print all of these itself, past the formatter.
    logging.captureWarnings(logs_json())
    logging.raiseExceptions = False
    sys.excepthook = lambda _, error, __: _log_uncaught("The process failed", error)
    threading.excepthook = lambda event: _log_uncaught("A thread failed", event.exc_value)
    sys.unraisablehook = lambda event: _log_uncaught("A clean-up failed", event.exc_value)


def _log_uncaught(message: str, error: BaseException | None) -> None:
    if not isinstance(error, SystemExit):
        logger.error(message, exc_info=error)


class TextFormatter(logging.Formatter):
    """Only an entry's first line starts at the margin, so that no text can pass for an entry."""

    def __init__(self) -> None:
        super().__init__(datefmt="%H:%M:%S")

    def format(self, record: logging.LogRecord) -> str:
        if record.name.startswith("uvicorn"):
            prefix = f"{record.levelname}:".ljust(9)
        else:
            prefix = self.formatTime(record, self.datefmt)
        text = printable(redact(super().format(record)).expandtabs(4))
        return f"{prefix} {text}".replace("\n", "\n  ")


class JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        time = datetime.fromtimestamp(record.created, UTC)
        entry: dict[str, Any] = {
            "time": time.isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "message": redact(record.getMessage()),
        }
        if fields := getattr(record, "fields", None):
            entry["fields"] = {name: _plain(value) for name, value in fields.items()}
        if record.exc_info:
            entry["exception"] = redact(self.formatException(record.exc_info))
        return json.dumps(entry)


def _plain(value: object) -> object:
    return value if value is None or isinstance(value, int | float) else redact(str(value))


def printable(text: str) -> str:
    """Users supply some of this text, and must not steer the terminal."""
    return "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in text)
