"""Pydantic's errors in plain words, each with a suggestion."""

from dataclasses import replace
from typing import Any

from pydantic_core import ErrorDetails

from morphquad_missions.documents.document import Document
from morphquad_missions.documents.expectations import (
    Schema,
    fixed_values,
    forms_at,
    key_names,
    matching,
)
from morphquad_missions.documents.numbers import decimal_comma, explain_non_number
from morphquad_missions.documents.wording import closest_name, described, quoted, suggest_name
from morphquad_missions.errors import FieldError, FieldPath, Problem

Advice = tuple[str, str]  # message and suggestion

_LENGTH_ERRORS = ("missing", "too_short", "too_long")
_BOUNDS = {
    "greater_than": ("gt", "more than"),
    "greater_than_equal": ("ge", "at least"),
    "less_than": ("lt", "less than"),
    "less_than_equal": ("le", "at most"),
}
_GROUP = ("a group of keys", "Write `{key: value}`, with a space after each colon.")
# By the first word of the error's type.
_WANTED = {
    "float": ("a number", "Write a plain decimal number, such as 1.5."),
    "int": ("a whole number", "Write digits only."),
    "bool": ("true or false", "Write `true` or `false`."),
    "string": ("text", "Put it in quotes."),
    "list": ("a list", "Start each entry on its own line with `- `."),
    "tuple": ("a list", "Write the values between brackets, with commas: [1.5, 0, 2]."),
    "model": _GROUP,
    "dict": _GROUP,
}


def explain(error: ErrorDetails, document: Document, schema: Schema) -> Problem | None:
    """None when another error already tells of the same mistake."""
    kind, context = error["type"], error.get("ctx", {})
    trail = list(document.walk(error["loc"]))
    path: FieldPath = tuple(key for _, key in trail)
    parent: Any = trail[-1][0] if trail else None
    value = parent[path[-1]] if trail else document.data
    if isinstance(cause := context.get("error"), FieldError):
        return _own_rule(document, path, value, cause)
    if kind in _LENGTH_ERRORS and (problem := _split_number(document, path, value)):
        return problem
    if isinstance(value, str) and (problem := _split_number(document, path[:-1], parent)):
        return problem

    forms = forms_at(schema, document, path)
    if kind == "extra_forbidden":
        forms = forms_at(schema, document, path[:-1])
        advice = _unknown_key(str(path[-1]), parent, matching(forms, parent))
    elif kind == "missing" and isinstance(value, dict | None):
        return _missing_key(path, str(error["loc"][-1]), value or {}, forms)
    elif kind in _LENGTH_ERRORS:
        advice = _wrong_length(value, forms)
    elif kind in ("union_tag_invalid", "union_tag_not_found") and isinstance(value, dict):
        name = context["discriminator"].strip("'")
        path = (*path, name)
        rules = [form.get("properties", {}).get(name, {}) for form in forms]
        advice = _wrong_choice(name, value.get(name), fixed_values(rules))
    elif kind in ("literal_error", "enum"):
        advice = _wrong_choice(str(path[-1]), value, fixed_values(forms))
    else:
        advice = _wrong_value(error, value)
    return Problem(advice[0], path, suggestion=advice[1])


def _own_rule(document: Document, path: FieldPath, value: Any, cause: FieldError) -> Problem:
    problem = cause.under(path)
    if spot := document.possible_decimal_commas.get(id(value)):
        hint = f"If {quoted(spot[2])} has a decimal comma, write a point."
        return replace(problem, suggestion=f"{problem.suggestion or ''} {hint}".strip())
    return problem


def _split_number(document: Document, path: FieldPath, values: Any) -> Problem | None:
    """A list that is wrong and holds `1,5` is most likely wrong because of it."""
    spot = document.possible_decimal_commas.get(id(values))
    if spot is None:
        return None
    message, suggestion = decimal_comma(spot[2])
    message = f"these {len(values)} values do not fit here, and {message}"
    return Problem(message, path, spot[0], spot[1], suggestion)


def _unknown_key(key: str, group: dict[str, Any], forms: list[Schema]) -> Advice:
    message = f"the key {quoted(key)} is not known here"
    if key.isdigit() and group[key] is None:
        return message, "If it is the end of a number with a decimal comma, write a point instead."
    return message, suggest_name(key, key_names(forms))


def _missing_key(
    path: FieldPath, name: str, group: dict[str, Any], forms: list[Schema]
) -> Problem | None:
    forms = matching(forms, group)
    names = key_names(forms)
    if any(closest_name(key, names) == name for key in list(group)[:100] if key not in names):
        return None
    rules = [form["properties"][name] for form in forms if name in form.get("properties", {})]
    choices = fixed_values(rules)
    meaning = rules[0].get("description", "") if rules else ""
    suggestion = f"Add `{name}: {choices[0]}`." if choices else f"Add it. {meaning}".strip()
    return Problem(f"`{name}` is missing or has no value", (*path, name), suggestion=suggestion)


def _wrong_length(values: Any, forms: list[Schema]) -> Advice:
    form = next((form for form in forms if form.get("type") == "array"), {})
    fewest, most = form.get("minItems", 0), form.get("maxItems")
    count = len(values)
    if fewest == most:
        spaced = [value for value in values if isinstance(value, str)]
        suggestion = explain_non_number(spaced[0])[1] if spaced else f"Give exactly {most}."
        return f"expected {most} values, but found {count}", suggestion
    if most is not None and count > most:
        return f"{count:,} entries are more than the limit of {most:,}", "Use fewer."
    return f"this list has {count} entries", f"Give at least {fewest}."


def _wrong_choice(name: str, value: Any, choices: list[str]) -> Advice:
    if value is None:
        return f"`{name}` is missing or has no value", suggest_name("", choices)
    return f"{described(value)} is not a known {name}", suggest_name(value, choices)


def _wrong_value(error: ErrorDetails, value: Any) -> Advice:
    kind, context = error["type"], error.get("ctx", {})
    if kind == "finite_number" or (kind in _BOUNDS and value != value):
        return f"expected a finite number, but found {described(value)}", _WANTED["float"][1]
    if kind in _BOUNDS:
        bound, relation = _BOUNDS[kind]
        return f"{value} is out of range", f"It must be {relation} {context[bound]:.12g}."
    if kind == "string_too_long":
        return f"this text is over the limit of {context['max_length']} characters", "Shorten it."
    if kind == "string_too_short":
        return "this text is too short", f"Write {context['min_length']} or more characters."
    family = kind.partition("_")[0]
    if family in ("float", "int") and kind.endswith("_parsing"):
        return explain_non_number(value)
    if family in _WANTED:
        wanted, suggestion = _WANTED[family]
        return f"expected {wanted}, but found {described(value)}", suggestion
    return str(context.get("error", error["msg"])), "Correct this value."
