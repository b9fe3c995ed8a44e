"""Pieces of the messages about a file."""

from collections.abc import Sequence
from difflib import get_close_matches

_LONGEST_QUOTE = 40


def quoted(text: object) -> str:
    """The user's text, cut short so that a huge value cannot make a huge message."""
    text = " ".join(str(text)[: _LONGEST_QUOTE + 1].splitlines())
    return f"'{text[:_LONGEST_QUOTE]}…'" if len(text) > _LONGEST_QUOTE else f"'{text}'"


def described(value: object) -> str:
    """A value as an error message names it, such as "a list" or "no value"."""
    if value is None:
        return "no value"
    if isinstance(value, list):
        return "a list"
    if isinstance(value, dict):
        return "a group of keys"
    return quoted(value)


def closest_name(wrong: object, names: Sequence[str]) -> str | None:
    """The one of `names` that was probably meant, or None if none is close."""
    typed = str(wrong)[:_LONGEST_QUOTE].strip().lower()
    close = get_close_matches(typed, names, n=1, cutoff=0.7)
    if len(typed) > 2:
        close += [name for name in names if name.startswith(typed)]
    return close[0] if close else None


def suggest_name(wrong: object, names: Sequence[str]) -> str:
    """The name that was nearly typed, or else all the right ones."""
    if close := closest_name(wrong, names):
        return f"Did you mean `{close}`?"
    return f"Choose one of: {', '.join(names)}." if names else "Remove it."
