"""Any bytes become a finite plan, or a MissionError that says what is wrong."""

import json

import numpy as np
import pytest

from fuzz.campaign import Campaign
from fuzz.extremes import Extremes
from fuzz.mutations import damaged, spoiled
from morphquad_backend.library.authoring import checked_plan_json
from morphquad_backend.library.drafts import copy_of, read_draft
from morphquad_backend.library.plan_view import view_of
from morphquad_backend.library.shipped import examples, templates
from morphquad_missions.documents.decoding import decode_text
from morphquad_missions.documents.loading import load_document
from morphquad_missions.errors import MissionError
from morphquad_missions.planner import plan_mission
from morphquad_missions.reader import parse_mission
from morphquad_missions.schema import mission_schema
from support.flying import AIRFRAME

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

SETPOINTS = """\
format: 1
start: &start {position: [0, 0, 1], quaternion: [1, 0, 0, 0]}
geofence: {min: [-5, -5, 0], max: [5, 5, 5]}
steps:
  - setpoints:
      - {t: 1, position: [0.2, 0, 1], velocity: [0.1, 0, 0]}
      - {t: 2, rpy: [0, 20, 0]}
      - {<<: *start, t: 3}
  - rotate: {axis: [0, 0, 1], angle: 90}
  - land:
"""
TEXTS = [*(each.text for each in (*examples().values(), *templates())), SETPOINTS]
DOCUMENTS = [load_document(text).data for text in TEXTS]
# The check's cost grows with a mission's length.
LONGEST_CHECKED_S = 15


def read_and_plan(content):
    try:
        mission = parse_mission(content)
        plan = plan_mission(mission, AIRFRAME.envelope)
    except MissionError as error:
        assert error.problems and all(problem.message for problem in error.problems)
        str(error).encode()
        return "refused"
    assert np.isfinite(plan.sample_many(np.linspace(0, plan.duration, 50))).all()
    if plan.duration > LONGEST_CHECKED_S:
        view_of(mission, plan, plan.notes, AIRFRAME)
        return "planned"
    checked_plan_json(decode_text(content), AIRFRAME)
    return "checked"


def save_and_copy(content):
    try:
        draft = read_draft(decode_text(content))
    except MissionError:
        return "refused"
    copy = copy_of(draft.text, draft.name)
    assert b"\0" not in (copy.name + copy.description + copy.text).encode()
    return "saved"


def damaged_file(random):
    text = random.choice((random.choice(TEXTS), json.dumps(random.choice(DOCUMENTS), indent=1)))
    return damaged(text.encode(random.choice(("utf-8",) * 9 + ("utf-16",))), random)


@pytest.fixture(scope="module", autouse=True)
def compiled():
    """Outside the limit on a case's time."""
    assert read_and_plan(SETPOINTS) == "checked"


def test_damaged_files():
    with Campaign("damaged missions") as campaign:
        for random in campaign.randoms(400):
            campaign.attempt(read_and_plan, damaged_file(random))
    assert campaign.outcomes["refused"] and campaign.outcomes["planned"]


def test_damaged_drafts():
    with Campaign("damaged drafts") as campaign:
        for random in campaign.randoms(100):
            campaign.attempt(save_and_copy, damaged_file(random))
    assert campaign.outcomes["refused"] and campaign.outcomes["saved"]


def test_extreme_values():
    schema = mission_schema()
    with Campaign("extreme missions") as campaign:
        for random in campaign.randoms(200):
            extremes = Extremes(schema, random, random.choice((0.03, 0.1, 0.2)))
            data = extremes.like(random.choice(DOCUMENTS))
            data = spoiled(data, random) if random.random() < 0.2 else data
            campaign.attempt(read_and_plan, json.dumps(data))
    assert campaign.outcomes.keys() == {"refused", "planned", "checked"}
