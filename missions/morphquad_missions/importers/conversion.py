"""Recognises a file by its content, converts it, and proves that the result plans."""

import json
import re
import textwrap
from dataclasses import dataclass, replace
from pathlib import PureWindowsPath
from typing import Any

import numpy as np

from morphquad_missions.documents.decoding import decode_text
from morphquad_missions.documents.loading import load_document
from morphquad_missions.envelope import Envelope
from morphquad_missions.errors import MissionError, Problem
from morphquad_missions.importers.draft import AmbiguousSource, Draft
from morphquad_missions.importers.lab_config import read_lab_config
from morphquad_missions.importers.nodes import Node
from morphquad_missions.importers.pose_table import read_pose_table
from morphquad_missions.importers.qgc_plan import read_plan
from morphquad_missions.importers.waypoint_list import SIGNATURE, read_waypoint_list
from morphquad_missions.mission import FORMAT
from morphquad_missions.planner import plan_mission
from morphquad_missions.reader import locate, parse_mission
from morphquad_missions.tables.reader import MAX_TABLE_BYTES, NotATable, decode_table

MAX_SOURCE_BYTES = MAX_TABLE_BYTES

_DOCUMENT_KEY = re.compile(
    r"""(?:^|[{,])[ \t]{0,40}["']?(waypoint_trajectories|filetype|mission|steps)["']?[ \t]*:"""
    r"""(?=[ \t]*(?:$|[#&\[{"]))""",
    re.IGNORECASE | re.MULTILINE,
)
_SEARCHED_CHARACTERS = 1_000_000
_FORMATS = (
    "It reads trajectory_config.yaml, QGroundControl .plan, Mission Planner .waypoints, "
    "and pose tables in CSV, TUM or EuRoC form."
)


@dataclass(frozen=True)
class Conversion:
    text: str
    """The mission as YAML, with the notes as comments at its top."""
    notes: list[str]
    """What was assumed, changed or left out."""
    source_format: str


def convert(
    content: bytes, filename: str, envelope: Envelope, name: str | None = None
) -> Conversion:
    """Raises MissionError, or AmbiguousSource if `name` picks none of several trajectories."""
    try:
        text = decode_table(content)
        draft = _read(text, envelope, name)
        if draft is None:
            return _own_mission(text, envelope)
        if name is not None and draft.name is None:
            draft.notes.append("The file holds one mission, so the name given picks nothing.")
        return _finish(draft, PureWindowsPath(filename), envelope)
    except AmbiguousSource as error:
        raise AmbiguousSource(error.names, error.asked, filename) from None
    except MissionError as error:
        raise MissionError(error.problems, filename) from None


def _read(text: str, envelope: Envelope, name: str | None) -> Draft | None:
    """None for a mission that is already in our format."""
    if not text.strip():
        raise MissionError([Problem("the file is empty")])
    if SIGNATURE.search(text, 0, 2000):
        return read_waypoint_list(text, envelope)
    if text.lstrip().startswith("{") or _DOCUMENT_KEY.search(text, 0, _SEARCHED_CHARACTERS):
        document = load_document(text)
        root = Node(document, document.data)
        keys = {key.strip().lower() for key in root.names()}
        if "waypoint_trajectories" in keys:
            return read_lab_config(root, envelope, name)
        if keys & {"filetype", "mission"}:
            return read_plan(root, envelope)
        if "steps" in keys:
            return None
    else:
        try:
            return read_pose_table(text, envelope, name)
        except NotATable:
            pass
    raise MissionError([Problem("the importer finds no mission in this file", suggestion=_FORMATS)])


def _own_mission(text: str, envelope: Envelope) -> Conversion:
    try:
        plan_mission(parse_mission(text), envelope)
    except MissionError as error:
        raise MissionError(locate(error.problems, text)) from None
    return Conversion(text, [], "morphquad")


def _finish(draft: Draft, source: PureWindowsPath, envelope: Envelope) -> Conversion:
    body = write_mission(draft, source.stem)
    title = f"Converted from {source.name}."
    try:
        plan = plan_mission(parse_mission(body), envelope)
        notes = [one_line(note) for note in (*draft.notes, *map(str, plan.notes))]
        text = write_comments([title, *(f"- {note}" for note in notes)]) + body
        decode_text(text)  # the comments count toward the size limit
    except MissionError as error:
        # The lines are those of a text that nobody will see.
        problems = (
            replace(problem, message=f"once converted, {problem.message}", line=None, column=None)
            for problem in error.problems
        )
        raise MissionError(problems) from None
    return Conversion(text, notes, draft.source_format)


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
