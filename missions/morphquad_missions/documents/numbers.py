"""Which words are numbers, and what to say about those that only look like one."""

import re

from morphquad_missions.documents.wording import quoted

_MINUS_SIGNS = "\u2212\u2013"
_INTEGER = re.compile(r"[-+]?[0-9]{1,18}")
_REAL = re.compile(r"[-+]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?")
_NOT_FINITE = re.compile(r"[-+]?\.?(nan|inf|infinity)", re.IGNORECASE)
_DECIMAL_COMMA = re.compile(r"[-+]?[0-9]*,[0-9]+")


def read_number(word: str) -> int | float | None:
    """The decimal number that `word` spells. Unlike YAML 1.1, 010 is ten and 1e3 is a number."""
    if word[0] in _MINUS_SIGNS:
        word = "-" + word[1:]
    if _INTEGER.fullmatch(word):
        return int(word)
    if _REAL.fullmatch(word):
        return float(word)
    if _NOT_FINITE.fullmatch(word):
        return float(word.replace(".", ""))
    return None


def decimal_comma(word: str) -> tuple[str, str]:
    """The message and the suggestion for a number such as 30,5."""
    return (
        f"{quoted(word)} looks like a number with a decimal comma",
        f"Write {word[-40:].replace(',', '.')} with a point, and no thousands separator. "
        "If these are two values, put a space after the comma.",
    )


def explain_non_number(word: str) -> tuple[str, str]:
    """The message and the suggestion for text that stands where a number belongs."""
    message = f"expected a number, but found {quoted(word)}"
    word = word[:100]
    if comma := _DECIMAL_COMMA.search(word):
        message, _ = decimal_comma(word)
        return (
            message,
            f"Write {comma[0].replace(',', '.')} with a point, and no thousands separator.",
        )
    if re.fullmatch(r"[0-9]+(:[0-9.]+)+", word):
        return message, "Write a time in seconds: 90 rather than 1:30."
    if re.fullmatch(r"[-+]?[0-9.]+ ?(°|[a-zA-Z][a-zA-Z/]*)", word):
        return message, "Leave the unit out. Values are in metres, seconds, degrees and newtons."
    if re.fullmatch(r"[-+0-9.]+([ ;]+[-+0-9.]+)+", word):
        return message, "Separate values with commas, and write each with no space inside."
    return message, "Write a plain decimal number, such as 1.5."
