"""Reads the Dockerfile and docker-compose.yml as Docker would."""

import json
import re
from pathlib import Path

from ruamel.yaml import YAML

ROOT = Path(__file__).resolve().parents[2]
DOCKERFILE = (ROOT / "Dockerfile").read_text().replace("\\\n", " ")
_INNERMOST = re.compile(r"\$\{(\w+)(?::([-+?])([^${}]*))?\}")


class MissingVariable(Exception):
    pass


def instruction(name):
    """The arguments of the Dockerfile's last such instruction."""
    return re.findall(rf"^{name} (.*)", DOCKERFILE, re.MULTILINE)[-1]


def image():
    return {
        "entrypoint": json.loads(instruction("ENTRYPOINT")),
        "environment": dict(pair.split("=") for pair in instruction("ENV").split()),
        "healthcheck": {"test": ["CMD", *json.loads(instruction("HEALTHCHECK").split("CMD")[1])]},
    }


def compose_file(variables):
    return map_text(
        YAML(typ="safe").load(ROOT / "docker-compose.yml"), lambda text: _fill(text, variables)
    )


def active_services(variables):
    """Those that `docker compose up` starts, each with what it inherits from our image."""
    profile, active = variables.get("COMPOSE_PROFILES"), {}
    for name, service in compose_file(variables)["services"].items():
        if profile in service.get("profiles", [profile]):
            base = image() if "build" in service else {}
            environment = base.get("environment", {}) | service["environment"]
            active[name] = base | service | {"environment": environment}
    return active


def map_text(value, change):
    if isinstance(value, dict):
        return {key: map_text(each, change) for key, each in value.items()}
    if isinstance(value, list):
        return [map_text(each, change) for each in value]
    return change(value) if isinstance(value, str) else value


def _fill(text, variables):
    def value_of(match):
        name, operator, word = match.groups()
        value = variables.get(name, "")
        if operator == "?" and not value:
            raise MissingVariable(name)
        return {"-": value or word, "+": value and word}.get(operator, value)

    while _INNERMOST.search(text):
        text = _INNERMOST.sub(value_of, text)
    assert "$" not in text, f"this reader does not know the syntax in {text!r}"
    return text
