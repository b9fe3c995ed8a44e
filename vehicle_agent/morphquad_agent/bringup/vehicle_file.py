"""Changes values in a vehicle file, and keeps its comments."""

import io
import shutil
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.error import YAMLError
from ruamel.yaml.util import load_yaml_guess_indent

from morphquad_agent.durable import replacing
from morphquad_agent.vehicles.real.config import load_vehicle_config
from morphquad_missions.documents.decoding import read_text
from morphquad_missions.errors import MissionError, Problem


def update_vehicle_file(path: Path, changes: dict[str, Any]) -> None:
    """The file changes only if the result loads. Otherwise the MissionError gives the values."""
    target = path.resolve()
    try:
        with replacing(target) as scratch:
            scratch.write_text(_edited(read_text(target), changes), encoding="utf-8")
            shutil.copymode(target, scratch)
            load_vehicle_config(scratch)
    except (OSError, YAMLError, MissionError) as error:
        reason = error.strerror if isinstance(error, OSError) else "its layout cannot be kept"
        advice = f"Put these in by hand:\n{as_yaml(changes)}"
        problem = Problem(f"the file is unchanged: {reason}", suggestion=advice)
        raise MissionError([problem], str(path)) from None


def as_yaml(values: dict[str, Any]) -> str:
    """The values as they would be written in a vehicle file."""
    yaml = YAML()
    yaml.default_flow_style = None
    return _dumped(yaml, values).rstrip()


def _edited(text: str, changes: dict[str, Any]) -> str:
    yaml = YAML()
    yaml.preserve_quotes, yaml.width, yaml.default_flow_style = True, 1000, None
    _, indent, offset = load_yaml_guess_indent(text)
    if indent and offset is not None:
        yaml.indent(mapping=offset or indent, sequence=indent, offset=offset)
    document = yaml.load(text)
    _merge(document, changes)
    return _dumped(yaml, document)


def _merge(into: Any, changes: Any) -> None:
    """Value by value, since a comment belongs to the list or mapping around it."""
    for key, value in changes.items() if isinstance(changes, dict) else enumerate(changes):
        present = into.get(key) if isinstance(into, dict) else into[key]
        if isinstance(value, dict | list) and isinstance(present, type(value)):
            _merge(present, value)
        else:
            into[key] = value


def _dumped(yaml: YAML, values: Any) -> str:
    text = io.StringIO()
    yaml.dump(values, text)
    return text.getvalue()
