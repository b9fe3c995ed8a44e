"""The editor's jobs, which run in the planning worker. Each raises MissionError."""

import re
from pathlib import Path

from morphquad_agent.airframe import Airframe
from morphquad_agent.checks.check import judge, mission_demands
from morphquad_agent.checks.stretch import stretch_durations
from morphquad_agent.protocol.messages import mission_hash
from morphquad_backend.library.plan_view import view_of
from morphquad_backend.library.planning import located_in, parsed, read
from morphquad_backend.library.timeline import timeline
from morphquad_backend.models.authoring import (
    CheckedPlan,
    CheckView,
    Converted,
    Edit,
    FindingView,
    Reach,
    Stretch,
)
from morphquad_backend.workers.warming import warm_check
from morphquad_missions.documents.decoding import MAX_BYTES, decode_text
from morphquad_missions.errors import MissionError, Problem

_OUR_OWN = re.compile(r'^ *"?steps"? *:', re.MULTILINE)


def warm_up(data: Path, airframe: Airframe) -> None:
    """Compiles the check. Unpickling this function in the worker also imports the jobs."""
    warm_check(data, airframe)


def checked_plan(text: str, airframe: Airframe) -> CheckedPlan:
    document, mission = read(text)
    with located_in(document):
        demands = mission_demands(mission, airframe)
    plan, report = demands.prepared.plan, judge(demands)
    view = view_of(mission, plan, map(document.locate, plan.notes), airframe)
    findings = [
        FindingView(**dict(each), line=document.locate(Problem("", ("steps", each.step))).line)
        for each in report.findings
    ]
    return CheckedPlan(
        **dict(view),
        hash=mission_hash(text),
        check=CheckView(ok=report.ok, findings=findings),
        timeline=timeline(demands, view.path.t),
        reach=Reach(
            feet_m=airframe.envelope.rest_height,
            fork_m=airframe.envelope.fork.reach if "fork" in mission.tools else None,
        ),
    )


def checked_plan_json(text: str, airframe: Airframe) -> bytes:
    """A CheckedPlan as JSON, so that the server unpickles one object instead of thousands."""
    return checked_plan(text, airframe).model_dump_json().encode()


def stretch(text: str, airframe: Airframe) -> Stretch:
    """The edits that give more time to the steps that are too fast for the airframe."""
    with parsed(text) as mission:
        edits = stretch_durations(mission, airframe)
    return Stretch(edits=[Edit(path=list(path), value=value) for path, value in edits])


def converted(content: bytes, filename: str, name: str | None, airframe: Airframe) -> Converted:
    """Another tool's file as a mission. `name` picks one of several trajectories in it."""
    from morphquad_missions.importers import AmbiguousSource, convert

    try:
        result = convert(content, filename, airframe.envelope, name)
    except AmbiguousSource as error:
        return Converted(text=None, names=list(error.names))
    except MissionError:
        # One of our own with a mistake opens as it is, so that the editor can mend it.
        if len(content) > MAX_BYTES or not _OUR_OWN.search(text := decode_text(content)):
            raise
        return Converted(text=text, source_format="morphquad")
    return Converted(text=result.text, source_format=result.source_format, notes=result.notes)
