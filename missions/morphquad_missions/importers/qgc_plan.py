"""QGroundControl's `.plan`."""

import math

from morphquad_missions.documents.wording import quoted
from morphquad_missions.envelope import Envelope
from morphquad_missions.importers.draft import Draft
from morphquad_missions.importers.geodesy import Home
from morphquad_missions.importers.mavlink_items import Item, checked_coordinates
from morphquad_missions.importers.mavlink_route import route_steps
from morphquad_missions.importers.nodes import Node

_ARDUPILOT = 3
_FIXED_WING = 1


def read_plan(root: Node, envelope: Envelope) -> Draft:
    mission = root["mission"]
    if not mission.given:
        raise root.error("this QGroundControl file holds no mission", "Save it as a plan.")
    notes: list[str] = []
    items = []
    for number, entry in enumerate(mission["items"].entries(), start=1):
        if entry["type"].text().lower() != "complexitem":
            items.append(_item(entry, f"item {number}"))
            continue
        stored = entry["TransectStyleComplexItem"]["Items"].entries()
        items += [_item(part, f"item {number}.{index}") for index, part in enumerate(stored, 1)]
        if not stored:
            notes.append(
                f"Left out: {quoted(entry['complexItemType'].text())} (item {number}), which has "
                "no stored waypoints. To get them, upload the plan to a vehicle or simulator in "
                "QGroundControl, download it again and save that."
            )
    fence = root["geoFence"]
    if any(fence[shape].value for shape in ("polygons", "circles", "polygon")):
        notes.append("Left out: the geofence. Ours is a box; add one as `geofence`.")
    if root["rallyPoints"]["points"].value:
        notes.append("Left out: the rally points.")

    fixed_wing = mission["vehicleType"].number(0) == _FIXED_WING
    speed = mission["cruiseSpeed" if fixed_wing else "hoverSpeed"].number(0)
    steps = route_steps(
        items,
        _home(mission["plannedHomePosition"]),
        envelope,
        notes,
        speed=speed if speed >= 1e-3 else None,
        ardupilot=mission["firmwareType"].number(0) == _ARDUPILOT,
    )
    return Draft("plan", steps, notes)


def _home(node: Node) -> Home | None:
    if not node.given:
        return None
    latitude, longitude, altitude = node.numbers(3, math.nan)
    place = checked_coordinates(latitude, longitude, node.error)
    return Home(*place, None if math.isnan(altitude) else altitude) if place else None


def _item(node: Node, label: str) -> Item:
    # Early versions keep the last three parameters apart.
    if node["coordinate"].given and len(node["params"].entries()) != 7:
        params = node["params"].numbers(4, math.nan) + node["coordinate"].numbers(3, math.nan)
    else:
        params = node["params"].numbers(7, math.nan)
    command, frame = int(node["command"].number()), int(node["frame"].number())
    return Item(label, command, frame, params, node["autoContinue"].flag(True), node.error)
