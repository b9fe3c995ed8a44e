"""Data that follows a JSON Schema, and goes to the ends of what it allows."""

import math

from fuzz.mutations import DATES, INTEGERS, NUMBERS, TEXTS

_NEW = object()
_TYPES = {dict: "object", list: "array", str: "string", bool: "boolean", type(None): "null"}


class Extremes:
    """`boldness` is the chance that any one value is extreme, or any one field added."""

    def __init__(self, schema, random, boldness):
        self._schema, self._random, self._boldness = schema, random, boldness

    def new(self, name):
        return self._value(self._schema["$defs"][name], _NEW)

    def like(self, data, name=None):
        return self._value(self._schema["$defs"][name] if name else self._schema, data)

    def _bold(self):
        return self._random.random() < self._boldness

    def _resolved(self, schema):
        return self._schema["$defs"][schema["$ref"].split("/")[-1]] if "$ref" in schema else schema

    def _value(self, schema, old):
        schema, choose = self._resolved(schema), self._random.choice
        if options := schema.get("anyOf") or schema.get("oneOf"):
            fitting = [each for each in map(self._resolved, options) if _fits(old, each)]
            return self._value(fitting[0], old) if fitting else self._value(choose(options), _NEW)
        if "const" in schema:
            return schema["const"]
        if schema.get("type") == "object":
            return self._object(schema, {} if old is _NEW else old)
        if schema.get("type") == "array":
            return self._array(schema, old)
        bold = self._bold()
        if old is not _NEW and not bold:
            return old
        match schema:
            case {"enum": names}:
                return choose(names)
            case {"type": "number" | "integer"}:
                return self._number(schema, bold)
            case {"format": "date-time"}:
                return choose(DATES) if bold else "2026-01-01T00:00:00Z"
            case {"pattern": _}:
                return self._random.randbytes(16).hex()
            case {"type": "string"}:
                return choose(TEXTS) if bold else "a"
            case {"type": "boolean"}:
                return choose((True, False))
            case {"type": "null"}:
                return None
        return choose((*NUMBERS, *INTEGERS, *TEXTS))

    def _object(self, schema, old):
        fields, others = schema.get("properties", {}), schema.get("additionalProperties")
        if schema.get("maxProperties") == 1:
            names = list(old) or [self._random.choice(list(fields))]
        elif fields:
            wanted = {*old, *schema.get("required", ())}
            names = [name for name in fields if name in wanted or self._bold()]
        else:
            keys = schema.get("propertyNames", {"type": "string"})
            names = list(old) or [self._value(keys, _NEW)]
        others = others if isinstance(others, dict) else {}
        return {name: self._value(fields.get(name, others), old.get(name, _NEW)) for name in names}

    def _array(self, schema, old):
        if places := schema.get("prefixItems"):
            return list(map(self._value, places, [_NEW] * len(places) if old is _NEW else old))
        items = [_NEW] * max(1, schema.get("minItems", 0)) if old is _NEW else list(old)
        while self._bold():
            added = self._random.choice((_NEW, *items[:9]))
            items.insert(self._random.randint(0, len(items)), added)
        return [self._value(schema.get("items", {}), item) for item in items]

    def _number(self, schema, bold):
        whole = schema["type"] == "integer"
        low = schema.get("minimum", math.nextafter(schema.get("exclusiveMinimum", -math.inf), 1))
        high = schema.get("maximum", math.inf)
        if not bold:
            value = self._random.randint(1, 3) if whole else round(self._random.uniform(0.1, 3), 2)
        else:
            value = self._random.choice(INTEGERS if whole else (*NUMBERS, 90, 180, -360, 0.5))
        return min(max(value, low), high)


def _fits(value, schema):
    kinds = [_TYPES[type(value)]] if type(value) in _TYPES else ["number", "integer"]
    if value is _NEW or schema.get("type") not in kinds:
        return False
    tags = {k: v["const"] for k, v in schema.get("properties", {}).items() if "const" in v}
    return all(value.get(name, tag) == tag for name, tag in tags.items())
