"""A draft as YAML that a person can edit: one line for each step or setpoint."""

import json
import textwrap
from typing import Any

import numpy as np

from morphquad_missions.importers.draft import Draft
from morphquad_missions.mission import FORMAT


def one_line(text: str) -> str:
    """Text from the source must not break out of a comment or a value."""
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())


def write_comments(paragraphs: list[str]) -> str:
    lines = (textwrap.wrap(one_line(text), 98, subsequent_indent="  ") for text in paragraphs)
    return "".join(f"# {line}\n" for wrapped in lines for line in wrapped)


def write_mission(draft: Draft, default_name: str) -> str:
    name = one_line(draft.name or default_name)[:200] or "Imported mission"
    lines = [f"format: {FORMAT}", f"name: {_flow(name)}"]
    if description := one_line(draft.description)[:5000]:
        lines.append(f"description: {_flow(description)}")
    if draft.start:
        lines.append(f"start: {_flow(draft.start)}")
    lines.append("steps:")
    for step in draft.steps:
        ((kind, fields),) = step.items()
        if isinstance(fields, list):
            lines += [f"  - {kind}:", *(f"      - {_flow(point)}" for point in fields)]
        else:
            lines.append(f"  - {kind}: {_flow(fields)}")
    return "\n".join(lines) + "\n"


def _flow(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {_flow(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_flow, value)) + "]"
    if isinstance(value, float):
        return np.format_float_positional(round(value, 9) + 0.0, trim="-")
    return json.dumps(value, ensure_ascii=False)
