"""Bytes as editors really save them, turned into text."""

import codecs
import re
from itertools import islice
from os import PathLike
from pathlib import Path

from morphquad_missions.errors import MissionError, Problem

MAX_BYTES = 10 * 1024 * 1024

# UTF-32 comes first, as its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WESTERN = "cp1252"
_CODE_PAGES = [f"cp{page}" for page in (*range(1250, 1258), 874, 932, 936, 949, 950)]
_STRAY_BYTES = {0xDC00 + n: bytes([n]).decode(_WESTERN, "replace") for n in range(128, 256)}
_NON_ASCII_RUN = re.compile(rb"[\x80-\xff][\x21-\xff]{0,80}")
# Three bytes in a row that are neither ASCII nor Western spaces, quotes, dashes or degree signs.
_OTHER_SCRIPT = re.compile(rb"[^\x00-\x7f\x84\x85\x91-\x97\xa0\xb0]{3}")
CONTROL_CHARACTER = re.compile("[\x00-\x08\x0b\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_SAVE_AS_UTF8 = "Save it as plain text in UTF-8."


def read_text(path: str | PathLike[str]) -> str:
    """The text of a file. Raises MissionError if it cannot be read or decoded."""
    try:
        with Path(path).open("rb") as file:
            content = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise MissionError([Problem(f"the file cannot be read: {error.strerror}")]) from error
    return decode_text(content)


def decode_text(content: str | bytes) -> str:
    """Text with no byte-order mark and with LF line ends. Refuses binary and oversize input."""
    if len(content) > MAX_BYTES or (
        isinstance(content, str) and len(content.encode(errors="replace")) > MAX_BYTES
    ):
        raise MissionError([Problem(f"the file is larger than the limit of {MAX_BYTES >> 20} MB")])
    text = content if isinstance(content, str) else decode_bytes(content)
    # Ctrl-Z is the end-of-file mark that DOS tools append.
    text = text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    if control := CONTROL_CHARACTER.search(text):
        before = text[: control.start()]
        problem = Problem(
            f"this is not plain text: it holds the character U+{ord(control[0]):04X}",
            line=before.count("\n") + 1,
            column=len(before) - before.rfind("\n"),
            suggestion=_SAVE_AS_UTF8,
        )
        raise MissionError([problem])
    return text


def decode_bytes(content: bytes) -> str:
    """The text of a file's bytes, in the encoding that they appear to have."""
    encoding = _unicode_encoding(content)
    try:
        return content.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            message = f"the file starts as {encoding.upper()} text but is cut off or damaged"
            raise MissionError([Problem(message, suggestion=_SAVE_AS_UTF8)]) from None
    mixed = content.decode(errors="surrogateescape")
    strays = len(mixed) - len(mixed.encode(errors="ignore").decode())
    if len(mixed) - len(mixed.encode("ascii", errors="ignore")) >= 2 * strays:
        # Mostly UTF-8, with a few characters added by an editor that took it for something else.
        return mixed.translate(_STRAY_BYTES)
    content = content.removeprefix(codecs.BOM_UTF8)
    return content.decode(_code_page(content), errors="replace")


def _unicode_encoding(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # With no mark, UTF-16 shows as a zero byte beside each ASCII character.
    head = content[:400]
    if head[1::2].count(0) > len(head) / 4 > head[::2].count(0):
        return "utf-16-le"
    if head[::2].count(0) > len(head) / 4 > head[1::2].count(0):
        return "utf-16-be"
    return "utf-8"


def _code_page(content: bytes) -> str:
    """The likeliest Windows code page. All agree on ASCII, so no key or digit hangs on it."""
    runs = [run[0] for run in islice(_NON_ASCII_RUN.finditer(content), 200)]
    # A few accents tell a detector too little; other scripts fill whole words.
    if not any(_OTHER_SCRIPT.search(run) for run in runs):
        return _WESTERN
    from charset_normalizer import from_bytes  # slow to import, and rarely needed

    # The detector skips its language test on a short sample, so a short one is repeated.
    sample = b" ".join(runs * (1 + 20 // len(runs)))
    matches = list(from_bytes(sample, cp_isolation=_CODE_PAGES))
    scores = [(match.chaos, match.coherence) for match in matches]
    if not matches or scores.count(scores[0]) > 1:
        line = content.count(b"\n", 0, content.index(runs[0])) + 1
        message = "this text is not UTF-8, and its code page cannot be told"
        raise MissionError([Problem(message, line=line, suggestion=_SAVE_AS_UTF8)])
    return matches[0].encoding
