"""The YAML parser's events, with its complaints put into plain words."""

import json
import re
from collections.abc import Iterator
from typing import Any

from _ruamel_yaml import CParser
from ruamel.yaml.error import MarkedYAMLError

from morphquad_missions.errors import MissionError, Problem

# Text pasted from a web page or a word processor brings these. No replacement moves a line.
_ODD_SPACE = re.compile("[\x0c\xa0\u2000-\u200a\u2028\u2029\u202f\u205f\u3000]")
_INVISIBLE = re.compile("[\u200b\u2060\ufeff]")
_LEADING_TABS_BEFORE_NOTHING = re.compile(r"^ *\t[ \t]*(?=#|$)", re.MULTILINE)
_CODE_FENCE = re.compile(r"^```[a-z]* *$", re.MULTILINE)
_JSON_START = re.compile(r'\s*\{\s*"')
_JSON_ESCAPE = re.compile(r"\\\\|\\u[dD][89abAB][0-9a-fA-F]{2}\\u[dD][c-fC-F][0-9a-fA-F]{2}")

# The start of the parser's complaint, then our message and suggestion.
_COMPLAINTS = (
    (
        "found unexpected ':'",
        "a colon here has no space after it",
        "Write `key: value`, a time in seconds (90 rather than 1:30), and other text in quotes.",
    ),
    (
        "mapping values are not allowed",
        "a key cannot start here",
        "Check the indentation, and the colon on the line above. Quote text that holds a colon.",
    ),
    (
        "could not find expected ':'",
        "this line is not of the form `key: value`",
        "Add the colon and a space, or start a comment with #.",
    ),
    (
        "did not find expected ',' or ']'",
        "the list opened on line {opened} lacks a comma or its closing ]",
        "Separate values with commas and close the bracket.",
    ),
    (
        "did not find expected ',' or '}'",
        "the group opened on line {opened} lacks a comma or its closing }}",
        "Separate entries with commas and close the brace.",
    ),
    (
        "did not find expected key",
        "this does not line up with the keys that start on line {opened}",
        "Indent the keys of one group equally, and look for a stray quote or bracket.",
    ),
    (
        "did not find expected '-'",
        "this does not line up with the list that starts on line {opened}",
        "Start each item with `- `, equally indented.",
    ),
    (
        "did not find expected node content",
        "a value is missing here",
        "Look for a doubled comma, or a file that was cut off.",
    ),
    (
        "found unexpected end of stream",
        "the quote opened on line {opened} is never closed",
        "Add the closing quote.",
    ),
    (
        "found unknown escape",
        "a backslash between double quotes starts an escape, and this one is unknown",
        "Double the backslash, or use single quotes.",
    ),
)


def parse_events(text: str) -> Iterator[Any]:
    """The events of decoded text. The C parser reads a large file many times faster."""
    text = _tidy(text)
    try:
        yield from iter(CParser(text).get_event, None)
    except MarkedYAMLError as error:
        raise MissionError([_explain(error, text)]) from None
    except UnicodeDecodeError as error:
        # The parser decodes a tag's %-escapes itself, and names no place if they are not UTF-8.
        place = text.lower().find(f"%{error.object[error.start]:02x}")
        problem = Problem(
            "the % escapes in this tag are not UTF-8",
            line=text.count("\n", 0, max(place, 0)) + 1,
            suggestion="Remove the tag, or put text that starts with ! in quotes.",
        )
        raise MissionError([problem]) from None


def _tidy(text: str) -> str:
    if not text.isascii() or "\x0c" in text:
        text = _INVISIBLE.sub("", _ODD_SPACE.sub(" ", text))
    if "```" in text:
        text = _CODE_FENCE.sub("", text)
    if _JSON_START.match(text):
        # JSON is YAML but for these two: a tab before the first brace, and surrogate pairs.
        return _JSON_ESCAPE.sub(_join_surrogates, text.replace("\t", " "))
    return _LEADING_TABS_BEFORE_NOTHING.sub("", text) if "\t" in text else text


def _join_surrogates(escape: re.Match[str]) -> str:
    return escape[0] if len(escape[0]) == 2 else str(json.loads(f'"{escape[0]}"'))


def _explain(error: MarkedYAMLError, text: str) -> Problem:
    complaint = str(error.problem)
    opened = error.context_mark or error.problem_mark
    mark = opened if complaint.startswith("could not find") else error.problem_mark
    lines = text.rstrip("\n").split("\n", mark.line + 1)
    line = min(mark.line, len(lines) - 1)
    message = f"this is not valid YAML or JSON: {complaint}"
    suggestion = "Put text that starts with a symbol in quotes."
    for start, our_message, our_suggestion in _COMPLAINTS:
        if complaint.startswith(start):
            message, suggestion = our_message.format(opened=opened.line + 1), our_suggestion
    if re.match(r"[ -]*\t", lines[line]):
        message, suggestion = "this line is indented with a tab", "YAML needs spaces there."
    # The parser takes such a comment for text, and stumbles a few lines later.
    for near in range(max(line - 3, 0), line + 1):
        if re.search(r"(^|\s)/[/*]", lines[near]):
            message = "`//` and `/*` do not start a comment"
            return Problem(message, line=near + 1, suggestion="Remove it, or start it with #.")
    return Problem(message, line=line + 1, column=mark.column + 1, suggestion=suggestion)
