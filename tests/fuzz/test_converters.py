"""Another tool's mission, however damaged, is converted or refused with a MissionError."""

import json

import pytest

from fuzz.campaign import Campaign
from fuzz.mutations import NUMBERS, damaged, spoiled
from morphquad_backend.library.authoring import converted
from morphquad_missions.errors import MissionError
from support.flying import AIRFRAME

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

ITEMS = [
    (22, [0, 0, 0, 0, 47, 8, 3]),
    (178, [1, 0.5, -1, 0, 0, 0, 0]),
    (16, [4, 0, 0, 0, 47.0001, 8, 3]),
    (115, [270, 0, 1, 1, 0, 0, 0]),
    (19, [2, 0, 0, 0, 47, 8.0001, 3]),
    (20, [0] * 7),
]
PLAN = {
    "plannedHomePosition": [47, 8, 0],
    "hoverSpeed": 2,
    "items": [{"command": command, "frame": 3, "params": params} for command, params in ITEMS],
}
WAYPOINTS = [
    {"time": 0, "position": [0, 0, 1], "orientation": [0, 0, 0]},
    {"time": 2, "position": [1, 0, 1], "orientation": [0, 20, 0], "velocity": [0.1, 0, 0]},
    [1, 1, 1, *[0] * 15, 4],
]
DOCUMENTS = [{"mission": PLAN}, {"waypoint_trajectories": {"one": {"waypoints": WAYPOINTS}}}]
HOME = [0, 1, 0, 16, 0, 0, 0, 0, 47, 8, 400, 1]
TABLES = {
    "QGC WPL 110": [HOME, *([n, 0, 3, c, *p, 1] for n, (c, p) in enumerate(ITEMS, 1))],
    "t\tx\ty\tz\tqw\tqx\tqy\tqz": [[t, t / 4, 0, 1, 1, 0, 0, 0] for t in range(5)],
}


def convert(content):
    try:
        converted(content, "source", None, AIRFRAME).model_dump_json()
    except MissionError as error:
        str(error).encode()
        return "refused"
    return "converted"


def odd_document(random):
    return json.dumps(spoiled(random.choice(DOCUMENTS), random))


def odd_table(random):
    title = random.choice(list(TABLES))
    rows = [list(row) for row in TABLES[title]]
    row = random.choice(rows)
    row[random.randrange(len(row))] = random.choice(NUMBERS)
    return "\n".join([title, *("\t".join(map(str, row)) for row in rows)])


def test_odd_files():
    with Campaign("other tools' missions") as campaign:
        for random in campaign.randoms(100):
            content = random.choice((odd_document, odd_table))(random).encode()
            campaign.attempt(
                convert, damaged(content, random) if random.random() < 0.3 else content
            )
    assert campaign.outcomes.keys() == {"refused", "converted"}
