"""The missions on offer: the shipped examples."""

from functools import cache

from morphquad_backend.api.models import MissionDocument
from morphquad_backend.errors import NotFound
from morphquad_missions.examples import example_names, example_text
from morphquad_missions.reader import parse_mission


def all_missions() -> list[MissionDocument]:
    return [find_mission(name) for name in example_names()]


@cache
def find_mission(mission_id: str) -> MissionDocument:
    if mission_id not in example_names():
        raise NotFound(f"no mission {mission_id!r}; there are {', '.join(example_names())}")
    text = example_text(mission_id)
    return MissionDocument(id=mission_id, name=parse_mission(text).name, text=text)
