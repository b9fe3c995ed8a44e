"""List entries written as one-key mappings, such as `- move: {duration: 5}`."""

from collections.abc import Sequence
from difflib import get_close_matches
from typing import Any, ClassVar

from pydantic import GetCoreSchemaHandler, GetJsonSchemaHandler
from pydantic_core import CoreSchema, core_schema

from morphquad_missions.errors import FieldError
from morphquad_missions.fields import Model


class Keyed(Model):
    """A list item that a file writes as one key, its `kind`, with the fields under it."""

    kind: ClassVar[str]


class OneOf:
    """Annotates a field that holds any one of `models`, written under its `kind`."""

    def __init__(self, noun: str, models: Sequence[type[Keyed]]) -> None:
        self.noun = noun
        self.models = {model.kind: model for model in models}

    def __get_pydantic_core_schema__(self, _: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        choices: dict[Any, CoreSchema] = {
            kind: core_schema.no_info_before_validator_function(
                _body, handler.generate_schema(model)
            )
            for kind, model in self.models.items()
        }
        return core_schema.no_info_before_validator_function(
            self._check_key,
            core_schema.tagged_union_schema(choices, _kind),
            serialization=core_schema.wrap_serializer_function_ser_schema(
                lambda entry, dump: {entry.kind: dump(entry)}, schema=core_schema.any_schema()
            ),
        )

    def __get_pydantic_json_schema__(
        self, schema: Any, handler: GetJsonSchemaHandler
    ) -> dict[str, Any]:
        choices = schema["schema"]["choices"]
        return {
            "type": "object",
            "properties": {
                kind: {"anyOf": [handler(choice["schema"]), {"type": "null"}]}
                for kind, choice in choices.items()
            },
            "additionalProperties": False,
            "minProperties": 1,
            "maxProperties": 1,
        }

    def _check_key(self, entry: Any) -> Any:
        if isinstance(entry, tuple(self.models.values())):
            return entry
        choose = f"Choose one of: {', '.join(self.models)}."
        if isinstance(entry, str) and entry in self.models:
            raise FieldError((), f"this {self.noun} has no colon", f"Write `{entry}: {{}}`.")
        if not isinstance(entry, dict) or not entry:
            raise FieldError((), f"a {self.noun} is written as its kind and its fields", choose)
        kind, *others = entry
        if kind not in self.models:
            close = get_close_matches(str(kind).lower(), self.models, n=1)
            suggestion = f"Did you mean `{close[0]}`?" if close else choose
            raise FieldError((str(kind),), f"there is no {self.noun} called {kind!r}", suggestion)
        if others:
            raise FieldError(
                (str(others[0]),),
                f"{others[0]!r} stands beside {kind!r}, but each entry holds one {self.noun}",
                f"Indent it under {kind}, or start a new entry with `-`.",
            )
        return entry


def _kind(entry: Keyed | dict[str, Any]) -> str:
    return next(iter(entry)) if isinstance(entry, dict) else entry.kind


def _body(entry: Keyed | dict[str, Any]) -> Any:
    if not isinstance(entry, dict):
        return entry
    (body,) = entry.values()
    return {} if body is None else body
