"""What a model's JSON Schema expects at a place in a file, for suggestions."""

from collections.abc import Iterator
from typing import Any

from morphquad_missions.documents.document import Document
from morphquad_missions.errors import FieldPath

Schema = dict[str, Any]


def forms_at(root: Schema, document: Document, path: FieldPath) -> list[Schema]:
    """The alternative forms that the value at `path` may take."""
    forms = list(_alternatives(root, root))
    for container, key in document.walk(path):
        inner = (_child(form, key) for form in matching(forms, container))
        forms = [form for child in inner if child for form in _alternatives(root, child)]
    return forms


def matching(forms: list[Schema], value: Any) -> list[Schema]:
    """The forms whose fixed fields, such as `type: pipe`, agree with `value`; all, if none do."""
    if not isinstance(value, dict):
        return forms
    agreeing = [
        form
        for form in forms
        if all(
            value.get(name, rule["const"]) == rule["const"]
            for name, rule in form.get("properties", {}).items()
            if "const" in rule
        )
    ]
    return agreeing or forms


def key_names(forms: list[Schema]) -> list[str]:
    return list(dict.fromkeys(name for form in forms for name in form.get("properties", {})))


def fixed_values(forms: list[Schema]) -> list[str]:
    values = (form.get("enum", [form["const"]] if "const" in form else []) for form in forms)
    return list(dict.fromkeys(str(value) for group in values for value in group))


def _child(form: Schema, key: str | int) -> Any:
    if isinstance(key, str):
        return form.get("properties", {}).get(key)
    fixed = form.get("prefixItems", [])
    return fixed[key] if key < len(fixed) else form.get("items")


def _alternatives(root: Schema, schema: Schema) -> Iterator[Schema]:
    if reference := schema.get("$ref"):
        yield from _alternatives(root, root["$defs"][reference.rpartition("/")[2]])
    elif members := schema.get("anyOf") or schema.get("oneOf"):
        for member in members:
            yield from _alternatives(root, member)
    else:
        yield schema
