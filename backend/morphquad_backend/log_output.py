"""The log of a server, a worker or an agent, as text or JSON lines, with secrets taken out.

Pass `extra={"fields": {...}}` to give a JSON line fields of its own.
"""

import json
import logging
import os
import re
import sys
import threading
from collections.abc import Iterator, Mapping
from datetime import UTC, datetime
from typing import Any
from urllib.parse import quote, quote_plus, unquote

HIDDEN = "***"
# Hiding a shorter value wherever it occurs would garble ordinary words, and so give it away.
MIN_SECRET_LENGTH = 6

_SECRETS = ("MORPHQUAD_TOKEN", "MORPHQUAD_S3_ACCESS_KEY", "MORPHQUAD_S3_SECRET_KEY", "PGPASSWORD")
_ADDRESSES = ("MORPHQUAD_DATABASE_URL", "MORPHQUAD_NATS_URL", "MORPHQUAD_S3_URL")
# Secrets that are known by their surroundings or their shape. The first group is kept.
_SHAPES = [
    re.compile(pattern)
    for pattern in (
        r"(://)[^/\s]+(?=@)",
        r"(\b[Bb]earer )[\w.~+/=-]{8,}",
        r"(?i)((?:token|password|signature|credential)=)[^\s&,;'\"]+",
        r"(\bmorphquad_[0-9a-f]{8}=)[\w-]+",
        r"(\bmq_)[\w-]{43}",
        r"(\$argon2)[\w$=,+/]+",
    )
]


class Redactor:
    def __init__(self) -> None:
        self._known: list[str] = []

    def hide(self, secret: str) -> None:
        """Also as a URL or a repr would spell it."""
        spellings = {
            spelling
            for plain in (secret.strip(), unquote(secret.strip()))
            for raw in [plain.encode(errors="replace")]
            for spelling in (plain, quote(raw), quote(raw, ""), quote_plus(raw), repr(plain)[1:-1])
            if len(plain) >= MIN_SECRET_LENGTH
        }
        # The longest first, since one secret may contain another.
        self._known = sorted({*self._known, *spellings}, key=len, reverse=True)

    def hide_settings(self, variables: Mapping[str, str]) -> None:
        for name, value in variables.items():
            if name.upper() in _SECRETS:
                self.hide(value)
            elif name.upper() in _ADDRESSES:
                for password in _passwords(value):
                    self.hide(password)

    def __call__(self, text: str) -> str:
        for secret in self._known:
            text = text.replace(secret, HIDDEN)
        for shape in _SHAPES:
            text = shape.sub(rf"\1{HIDDEN}", text)
        return text


def _passwords(addresses: str) -> Iterator[str]:
    """Not by urlsplit, because it is the malformed address that ends up in an error."""
    for address in re.split(r",\s*(?=\w+://)", addresses):
        credentials = address.split("://", 1)[-1].rpartition("@")[0]
        # Without a colon it is a token for NATS, but only a user's name for the others.
        if ":" in credentials or address.startswith(("nats:", "tls:")):
            yield credentials.split(":", 1)[-1]
        yield from re.findall(r"password=([^&\s]+)", address)


logger = logging.getLogger(__name__)

redact = Redactor()


def logs_json() -> bool:
    """Whether to log JSON. It reads the environment, because bad Settings must be logged too."""
    given = {name.upper(): value for name, value in os.environ.items()}
    return given.get("MORPHQUAD_LOG_FORMAT") == "json"


def start_logging() -> None:
    """Sends this process's log and uncaught errors to standard error, with secrets hidden."""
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
    """Escapes control characters, so that text from a user cannot steer the terminal."""
    return "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in text)
