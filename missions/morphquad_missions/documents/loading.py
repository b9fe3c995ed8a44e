"""YAML or JSON into plain data, within limits. No tag ever constructs or runs anything."""

import re
from dataclasses import dataclass, field
from typing import Any, NoReturn

from ruamel.yaml import events

from morphquad_missions.documents.decoding import CONTROL_CHARACTER, decode_text
from morphquad_missions.documents.document import Document, Spot
from morphquad_missions.documents.numbers import decimal_comma, read_number
from morphquad_missions.documents.syntax import parse_events
from morphquad_missions.documents.wording import quoted
from morphquad_missions.errors import MissionError, Problem

MAX_DEPTH = 32
MAX_ALIASED_VALUES = 200_000
# Long text counts as several values, or repeating it would get round the limit.
_CHARACTERS_PER_VALUE = 50

_NULLS = frozenset({"", "~", "null", "Null", "NULL"})
_TEXT_TAG = "tag:yaml.org,2002:str"
_PLAIN_TAGS = {_TEXT_TAG, *(f"tag:yaml.org,2002:{tag}" for tag in ("int", "float", "map", "seq"))}
_MERGE_KEY = "<<"
_ENDS_IN_WHOLE_NUMBER = re.compile(r"(^|[ ;])[-+\u2212]?[0-9]+$")
_LEADING_ZERO = re.compile("0[0-9]")


def load_document(content: str | bytes) -> Document:
    """Parse YAML or JSON, keeping each value's place in the text. Raises MissionError."""
    builder = _Builder()
    for event in parse_events(decode_text(content)):
        builder.take(event)
    return builder.document


@dataclass(slots=True)
class _Open:
    """A dict or list whose end has not been read yet."""

    values: Any
    spots: Any
    start: Any
    size: int = 1  # with aliases expanded
    height: int = 1
    key: Spot | None = None  # read, and waiting for its value
    last_scalar: Any = None
    joined_digits: Spot | None = None  # the first "1,5" among its entries
    has_spaced_comma: bool = False
    merged: list[dict[str, Any]] = field(default_factory=list)


class _Builder:
    def __init__(self) -> None:
        self.document = Document()
        self._open: list[_Open] = []
        self._anchors: dict[str, tuple[Any, str, int, int]] = {}  # value, text, size, height
        self._aliased_values = 0

    def take(self, event: Any) -> None:
        kind = type(event)
        if kind is events.ScalarEvent:
            self._scalar(event)
        elif kind is events.MappingStartEvent or kind is events.SequenceStartEvent:
            self._begin(event)
        elif kind is events.MappingEndEvent or kind is events.SequenceEndEvent:
            self._end()
        elif kind is events.AliasEvent:
            self._alias(event)

    def _scalar(self, event: Any) -> None:
        text = value = event.value
        tag = self._tag(event)
        if not event.style and tag != _TEXT_TAG:
            if text in _NULLS:
                value = None
            elif (number := read_number(text)) is not None:
                value = number
        elif event.style == '"' and CONTROL_CHARACTER.search(text):
            message = "an escape in this text stands for a control character"
            self._refuse(_spot(event), message, "Remove it, or double the backslash.")
        if self._open and self._open[-1].start.flow_style:
            self._watch_commas(self._open[-1], event)
        self._add(event, value, text, 1 + len(text) // _CHARACTERS_PER_VALUE, 0)

    def _watch_commas(self, parent: _Open, event: Any) -> None:
        """Between brackets the parser splits 1,5 in two, so notice digits joined by a comma."""
        last, parent.last_scalar = parent.last_scalar, None if event.style else event
        if last is None or parent.key is not None:
            return
        if event.start_mark.index > last.end_mark.index + 1:
            parent.has_spaced_comma = True
        elif event.value[:1].isdigit() and not event.style:
            if not _ENDS_IN_WHOLE_NUMBER.search(last.value[-40:]):
                return
            spot = _spot(last, f"{last.value},{event.value}")
            if isinstance(parent.values, dict) or _LEADING_ZERO.match(event.value):
                key = list(parent.values)[-1:] if isinstance(parent.values, dict) else []
                self._refuse(spot, *decimal_comma(spot[2]), *key)
            parent.joined_digits = parent.joined_digits or spot

    def _begin(self, event: Any) -> None:
        self._tag(event)
        self._check_depth(event, 1)
        if self._open:
            self._open[-1].last_scalar = None
        is_mapping = type(event) is events.MappingStartEvent
        self._open.append(_Open({}, {}, event) if is_mapping else _Open([], [], event))

    def _end(self) -> None:
        done = self._open.pop()
        if spot := done.joined_digits:
            # [1,5,0] may be three values, which the model settles. [1,5, 0] is anyone's guess.
            if done.has_spaced_comma:
                self._refuse(spot, *decimal_comma(spot[2]))
            self.document.possible_decimal_commas[id(done.values)] = spot
        elif self.document.possible_decimal_commas:
            # A merged value is dropped once read, and its id may come round again.
            self.document.possible_decimal_commas.pop(id(done.values), None)
        if done.merged:
            del done.spots[_MERGE_KEY]
        for source in done.merged:
            for key, value in source.items():
                if key not in done.values:
                    done.values[key] = value
                    done.spots[key] = self.document.spots[id(source)][key]
        self.document.spots[id(done.values)] = done.spots
        self._add(done.start, done.values, "", done.size, done.height)

    def _alias(self, event: Any) -> None:
        # An anchor counts only once its value has ended, so nothing can contain itself.
        if event.anchor not in self._anchors:
            self._refuse(
                _spot(event),
                f"the alias {quoted('*' + event.anchor)} has no finished anchor before it",
                "Mark the value with &name further up, outside the value that uses it.",
            )
        value, text, size, height = self._anchors[event.anchor]
        self._aliased_values += size
        if self._aliased_values > MAX_ALIASED_VALUES:
            self._refuse(
                _spot(event),
                f"aliases repeat more than the limit of {MAX_ALIASED_VALUES:,} values",
                "Use fewer aliases, or smaller ones.",
            )
        self._check_depth(event, height)
        if self._open:
            self._open[-1].last_scalar = None
        self._add(event, value, text, size, height)

    def _add(self, event: Any, value: Any, text: str, size: int, height: int) -> None:
        if event.anchor is not None:
            self._anchors[event.anchor] = (value, text, size, height)
        if not self._open:
            self._set_root(event, value)
            return
        parent = self._open[-1]
        parent.size += size
        if height >= parent.height:
            parent.height = height + 1
        if type(parent.values) is list:
            parent.values.append(value)
            parent.spots.append(_spot(event, text))
        elif parent.key is None:
            self._set_key(parent, _spot(event, text), is_text=height == 0)
        else:
            line, column, key = parent.key
            if key == _MERGE_KEY:
                self._merge(parent, event, value)
            else:
                parent.values[key] = value
            parent.spots[key] = (line, column, text)
            parent.key = None

    def _set_root(self, event: Any, value: Any) -> None:
        if self.document.data is None:
            self.document.data = value
        elif value is not None:
            self._refuse(_spot(event), "a second document starts here", "Keep one to a file.")

    def _set_key(self, parent: _Open, spot: Spot, is_text: bool) -> None:
        if not is_text:
            self._refuse(spot, "a key must be a name", "Look for doubled braces or brackets.")
        parent.key = spot
        if first := parent.spots.get(spot[2]):
            self._refuse(
                spot,
                f"the key {quoted(spot[2])} is repeated; it first appears on line {first[0]}",
                "Remove one of the two, or start a new list item with `- `.",
            )

    def _merge(self, parent: _Open, event: Any, value: Any) -> None:
        parent.merged = value if isinstance(value, list) else [value]
        if not all(isinstance(source, dict) for source in parent.merged):
            self._refuse(_spot(event), "only groups of keys can be merged", "Write `<<: *name`.")

    def _tag(self, event: Any) -> str | None:
        tag: str | None = event.tag
        if tag is not None and tag not in _PLAIN_TAGS:
            self._refuse(
                _spot(event),
                f"the tag {quoted(tag)} is not allowed: the file holds only plain data",
                "Remove it, or put text that starts with ! in quotes.",
            )
        return tag

    def _check_depth(self, event: Any, height: int) -> None:
        if len(self._open) + height > MAX_DEPTH:
            message = f"values are nested deeper than the limit of {MAX_DEPTH} levels"
            self._refuse(_spot(event), message, "Look for brackets that are never closed.")

    def _refuse(self, spot: Spot, message: str, suggestion: str, *keys: str) -> NoReturn:
        path: list[str | int] = []
        for parent in self._open:
            if parent.key is not None:
                path.append(parent.key[2])
            elif isinstance(parent.values, list):
                path.append(len(parent.values))
        problem = Problem(
            message, path=(*path, *keys), line=spot[0], column=spot[1], suggestion=suggestion
        )
        raise MissionError([problem])


def _spot(event: Any, text: str = "") -> Spot:
    mark = event.start_mark
    return (mark.line + 1, mark.column + 1, text)
