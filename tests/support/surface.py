"""The public surface, as facts that a later release may add to but never drop.

At a release: PYTHONPATH=tests python -m support.surface > tests/released/VERSION/surface.json
"""

import dataclasses
import inspect
import json

from typer.main import get_command

import morphquad
from morphquad_agent.trace import COLUMNS
from morphquad_backend.api.openapi import openapi_document
from morphquad_backend.cli import app


def surface():
    """The facts of each name, on one line. What it `needs` may only shrink."""
    found = {"trace columns": list(COLUMNS)}
    found |= _commands(get_command(app), "morphquad")
    found |= _routes(openapi_document())
    for name in morphquad.__all__:
        found |= _python(getattr(morphquad, name), f"morphquad.{name}")
    return {name: " | ".join(facts) for name, facts in found.items()}


def _needs(names):
    return f"needs {' '.join(sorted(names)) or 'nothing'}"


def _commands(command, path):
    shown = [each for each in command.params if not getattr(each, "hidden", False)]
    flags = [each for each in shown if each.param_type_name == "option"]
    arguments = [each for each in shown if each not in flags]
    facts = [name for flag in flags for name in (*flag.opts, *flag.secondary_opts)]
    facts += [f"argument {number}" for number in range(1, len(arguments) + 1)]
    needed = [flag.opts[0] for flag in flags if flag.required]
    needed += [f"#{number}" for number, each in enumerate(arguments, 1) if each.required]
    found = {path: [*facts, _needs(needed)]}
    for name, inner in getattr(command, "commands", {}).items():
        found |= _commands(inner, f"{path} {name}")
    return found


def _routes(document):
    def model(part):
        schema = part.get("content", {}).get("application/json", {}).get("schema", {})
        name = schema.get("items", schema).get("$ref", "").rpartition("/")[2]
        return document["components"]["schemas"].get(name, {})

    found = {}
    for path, methods in document["paths"].items():
        for method, route in methods.items():
            if "internal" in route.get("tags", ()):
                continue
            query = [each for each in route.get("parameters", ()) if each["in"] == "query"]
            body = model(route.get("requestBody", {}))
            status = min(route["responses"])
            answer = model(route["responses"][status]).get("properties", ())
            found[f"{method.upper()} {path}"] = [
                *(f"?{each['name']}" for each in query),
                *(f"<{name}" for name in body.get("properties", ())),
                _needs([*body.get("required", ()), *(q["name"] for q in query if q["required"])]),
                status,
                *(f">{name}" for name in answer if name != "plan"),
            ]
    return found


def _python(thing, path):
    if not inspect.isclass(thing):
        return {path: _signature(thing)}
    facts = [f"is {base.__name__}" for base in thing.__mro__[1:]]
    facts += [f".{name}" for name in inspect.get_annotations(thing)]
    # Results are only read, and a Vehicle comes from a Station.
    made_by_users = not (dataclasses.is_dataclass(thing) or thing is morphquad.Vehicle)
    found = {path: facts}
    for name in vars(thing):
        if isinstance(vars(thing)[name], property):
            facts.append(f".{name}")
        elif not name.startswith("_") or (name == "__init__" and made_by_users):
            found[f"{path}.{name}"] = _signature(getattr(thing, name))
    return found


def _signature(function):
    given = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    facts = []
    for number, each in enumerate(given, 1):
        place = f"{number}:" if each.kind is each.POSITIONAL_OR_KEYWORD else ""
        facts.append(f"{place}{each.replace(annotation=each.empty)}")
    plain = [each for each in given if each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)]
    return [*facts, _needs(each.name for each in plain if each.default is each.empty)]


if __name__ == "__main__":
    print(json.dumps(surface(), indent=1))
